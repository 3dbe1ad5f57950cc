"""Interpreter settings that keep the event loop's pauses short."""

import gc
import sys
import time

SWITCH_INTERVAL_S = 0.0002
"""The loop gives up the GIL at every socket call, and waits this long to get it back from the planner."""
THAW_EVERY_S = 120.0
_OLDEST_GENERATION = 2


class _Freezer:
    """Freezes what survives a full collection, so that the next need not walk the whole backlog again.

    Frozen cycles are never collected, so now and then one collection looks at everything.
    """

    def __init__(self) -> None:
        self._thawed = time.monotonic()

    def __call__(self, phase: str, collection: dict[str, int]) -> None:
        if collection["generation"] != _OLDEST_GENERATION:
            return
        if phase == "stop":
            gc.freeze()
        elif time.monotonic() - self._thawed > THAW_EVERY_S:
            self._thawed = time.monotonic()
            gc.unfreeze()


def tune_interpreter() -> None:
    """For a process whose job is to run a service."""
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    gc.callbacks.append(_Freezer())
    gc.freeze()
