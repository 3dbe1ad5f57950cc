"""The rolling wave: events in, decisions out."""
