"""Progress bars on standard error. They show only on a terminal, and leave nothing behind."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn


def new_bar(*columns: "str | ProgressColumn", **options: Any) -> "Progress":
    """What is printed to the same terminal appears above the bar. Redirected output is left alone."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True, highlight=False)
    return Progress(
        *columns,
        console=console,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        disable=not console.is_terminal,
        **options,
    )


@contextmanager
def working(stage: str) -> Iterator[Callable[[str], None]]:
    """For work of unknown length. Call what it gives with the name of each later stage."""
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn

    with new_bar(TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()) as bar:
        task = bar.add_task(stage, total=None)
        yield lambda later: bar.update(task, description=later)


@contextmanager
def timed_bar(label: str, seconds: float) -> Iterator[None]:
    """Fill a bar over `seconds`."""
    done, began = threading.Event(), time.monotonic()
    with new_bar() as bar:
        task = bar.add_task(label, total=seconds)

        def advance() -> None:
            while not done.wait(0.1):
                bar.update(task, completed=min(time.monotonic() - began, 0.99 * seconds))

        threading.Thread(target=advance, daemon=True).start()
        try:
            yield
        finally:
            done.set()
