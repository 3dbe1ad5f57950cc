"""The clock, the logs and the interpreter's settings."""

import json
import subprocess
import sys
import time

import pytest

from dispatcher.service.clock import Clock


def run(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


def test_the_clock_does_not_follow_the_system_backwards(monkeypatch):
    monkeypatch.setattr(time, "time", lambda: system)
    system = 1000.0
    clock = Clock()
    system = 400.0
    assert clock.now() == 1000
    system = 1001.0
    assert clock.now() == 1001
    assert [clock.when_stored(moment) for moment in (900, 5000, None)] == [900, 1001, None]


def test_a_fast_clock_has_no_use_for_the_brokers_time():
    clock = Clock(start=0, speed=1000)
    assert clock.real_seconds_until(clock.now() + 5e6) == pytest.approx(5000, rel=0.01)
    assert clock.when_stored(time.time()) is None


@pytest.mark.parametrize("as_json", [True, False])
def test_a_log_entry_is_one_line_whatever_it_quotes(as_json):
    (line,) = run(f"""
import logging
from dispatcher.service.logs import configure_logs
configure_logs("debug", {as_json})
logging.getLogger("aiokafka.conn").debug("a request with a password")
logging.getLogger("dispatcher.x").info("it happened", extra={{"reason": "one\\ntwo \\x1b[2J"}})
""").stderr.splitlines()
    assert "\x1b" not in line
    assert (
        json.loads(line)["reason"] == "one\ntwo \x1b[2J"
        if as_json
        else 'it happened reason="one\\ntwo' in line
    )


def test_a_frozen_cycle_is_collected_at_the_next_thaw():
    printed = run("""
import gc, weakref
from dispatcher.service import runtime
class Cycle: pass
runtime.tune_interpreter()
cycle = Cycle(); cycle.itself = cycle; alive = weakref.ref(cycle)
gc.collect(); del cycle; gc.collect()
print(alive() is not None)
runtime.THAW_EVERY_S = 0
gc.collect()
print(alive() is not None)
""").stdout
    assert printed.split() == ["True", "False"]
