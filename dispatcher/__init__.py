"""Batches, routes and assigns warehouse orders to pickers."""
