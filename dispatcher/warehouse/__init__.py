"""A site: its floor, distances, trucks and orders, and the files that describe them."""
