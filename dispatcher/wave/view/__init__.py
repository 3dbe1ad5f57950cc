"""Read-only views of a wave. None of them sorts the backlog, passes over it, or routes."""
