"""The monitoring files, and Prometheus's programs to check them with."""

import json
import os
import shutil
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "config" / "prometheus"
DASHBOARD = json.loads((ROOT / "config" / "grafana" / "dashboards" / "pick-dispatcher.json").read_text())


def read_yaml(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def alert_rules():
    return [rule for group in read_yaml(FOLDER / "alerts.yml")["groups"] for rule in group["rules"]]


def program(name):
    found = shutil.which(name)
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return found
