"""From orders to batches: SA-REMIX, and the classic methods to compare it with."""
