import re
import signal
import socket
import subprocess

import httpx
import pytest
from typer.testing import CliRunner

from dispatcher.cli.app import app
from tests.service.process import COMMAND


@pytest.fixture
def taken():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()


def test_the_demo_finds_a_free_port_and_ends_with_what_it_saved(taken):
    program = (
        "import dispatcher.cli.app as cli, dispatcher.cli.commands.demo as demo;"
        f"demo.DEFAULT_ADDRESS = {taken}; cli.main()"
    )
    done = subprocess.run(
        [COMMAND[0], "-c", program, "demo", "--minutes", "20", "--world", "additive"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert int(re.search(r"Board: +http://127\.0\.0\.1:(\d+)/", done.stdout)[1]) != taken[1]
    first_come, dispatcher = map(float, re.search(r"Picking hours +([\d.]+) +([\d.]+)", done.stdout).groups())
    assert 0.7 < dispatcher / first_come < 1.3
    assert "Simulated" in done.stdout
    assert "rough guide" in done.stdout
    assert "orders picked" in done.stderr


def test_an_endless_demo_serves_its_board_until_it_is_interrupted():
    flags = "demo", "--keep-running", "--http", "127.0.0.1:0"
    with subprocess.Popen(
        [*COMMAND, *flags], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as demo:
        try:
            url = next(line.split()[1] for line in demo.stdout if line.startswith("Board:"))
            assert httpx.get(url, trust_env=False, timeout=60).status_code == 200
            demo.send_signal(signal.SIGINT)
            output, errors = demo.communicate(timeout=120)
        finally:
            demo.kill()
    assert demo.returncode == 0
    assert "Traceback" not in errors
    assert "Simulated" in output or "nothing to compare" in output


@pytest.mark.parametrize("flags", ["--minutes 0", "--minutes nan", "--speed -1", "--speed 1e9", "--seed -1"])
def test_a_bad_flag_is_refused(flags):
    result = CliRunner().invoke(app, ["demo", *flags.split()])
    assert result.exit_code == 2
    assert "Invalid value" in result.output
