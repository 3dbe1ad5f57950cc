"""What crosses the wire: events, decisions and the transports that carry them."""
