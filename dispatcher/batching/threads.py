"""Run searches side by side. Kernels release the GIL, so threads are enough."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Result = TypeVar("_Result")


def in_threads(
    task: Callable[[int], _Result], count: int, threads: int, stop: threading.Event
) -> list[_Result]:
    """The results of `task(0)` to `task(count - 1)`. An error or Ctrl-C sets `stop`, so the rest end soon."""
    if count == 1 or threads == 1:
        return [task(number) for number in range(count)]
    with ThreadPoolExecutor(threads, "search") as pool:
        try:
            return list(pool.map(task, range(count)))
        except BaseException:
            stop.set()
            raise
