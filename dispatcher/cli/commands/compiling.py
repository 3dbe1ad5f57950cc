"""`compile`: fill the kernel cache ahead of the first run."""

from dispatcher.cli.compiling import ensure_compiled


def compile_kernels() -> None:
    """Compile the routers and searches now, so that the first real run starts at once."""
    ensure_compiled()
