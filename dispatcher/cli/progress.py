"""A progress bar for work that lasts a known time."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def timed_bar(label: str, seconds: float) -> Iterator[None]:
    """Fill a bar on standard error over `seconds`, if that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console, done, began = Console(stderr=True), threading.Event(), time.monotonic()
    with Progress(
        console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(label, total=seconds)

        def advance() -> None:
            while not done.wait(0.1):
                bar.update(task, completed=min(time.monotonic() - began, 0.99 * seconds))

        threading.Thread(target=advance, daemon=True).start()
        try:
            yield
        finally:
            done.set()
