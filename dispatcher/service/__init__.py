"""The asyncio service around the wave: transactions, planning, refits and metrics."""
