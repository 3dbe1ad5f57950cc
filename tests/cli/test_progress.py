import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_a_terminal_sees_progress_while_piped_output_stays_clean(tmp_path):
    orders = tmp_path / "[red]a.csv"
    orders.write_text("order_id,location\nA,01-01\nB,02-03\n")
    command = ["plan", "--site", ROOT / "config/reference.toml", orders, "--seconds", "0", "--json"]
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "dispatcher", *command],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    ) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # How Linux says that the other end has closed.
            while chunk := os.read(screen, 4096):
                shown += chunk
        os.close(screen)
        assert [json.loads(line)["type"] for line in process.stdout] == ["batch.assigned"]
    assert b"Reading [red]a.csv" in shown
    assert b"Searching" in shown
