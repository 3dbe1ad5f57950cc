"""A simulated floor, for the demo and for what-if studies."""
