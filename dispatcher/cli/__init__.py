"""The pick-dispatcher command."""
