"""From a batch's orders to the shortest tour."""
