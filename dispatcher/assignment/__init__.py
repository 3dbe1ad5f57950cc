"""From batches to pickers: ALNS, and the simple rules to compare it with."""
