"""The commands give the same answers for one floor, whether it is a graph or a matrix."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from dispatcher.cli.app import app

SITES = Path(__file__).parents[1] / "fixtures" / "site" / "v1"
# Round the one-way ring to P2, round again to P1, and back to the depot.
TOUR_M = 9 + 12 + 3


@pytest.fixture(params=["graph", "matrix"])
def run(request):
    def run(command, *arguments, **options):
        site = str(SITES / f"{request.param}.toml")
        done = CliRunner().invoke(
            app, [command, "--site", site, *arguments], catch_exceptions=False, **options
        )
        return done.stdout

    return run


def test_plan(run, tmp_path):
    (tmp_path / "orders.csv").write_text("order_id,location\nA,p2\nA,p1\nB,P2\nB,P1\n")
    batch = json.loads(run("plan", str(tmp_path / "orders.csv"), "--json", "--seconds", "0.1"))
    assert [stop["location"] for stop in batch["stops"]] == ["P2", "P2", "P1", "P1", "depot", "depot"]
    assert batch["distance_m"] == TOUR_M


def test_replay(run, capfd):
    lines = [{"location": "P2"}, {"location": "P1"}]
    events = [{"type": "order.placed", "order_id": order_id, "lines": lines} for order_id in "AB"]
    events.append({"type": "picker.available", "picker_id": "P", "truck_id": "T"})
    text = "".join(json.dumps(event | {"time": "2026-03-02T06:00:00Z"}) + "\n" for event in events)
    run("replay", "-", input=text)
    assert json.loads(capfd.readouterr().out)["distance_m"] == TOUR_M


def test_simulate(run):
    quick = ("--generate", "6", "--pickers", "1", "--replications", "2", "--moves", "100", "--jobs", "1")
    assert "The dispatcher:" in run("simulate", *quick, "--policy", "dispatcher")
