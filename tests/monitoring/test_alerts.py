import subprocess

import pytest

from tests.monitoring.prometheus import FOLDER, ROOT, alert_rules, program, read_yaml


@pytest.mark.parametrize(
    "command", ["check config --lint-fatal prometheus.yml", "test rules alerts.test.yml"]
)
def test_promtool_passes(command):
    run = subprocess.run([program("promtool"), *command.split()], cwd=FOLDER, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


def test_every_alert_is_seen_to_fire_and_is_documented():
    checks = [
        check for case in read_yaml(FOLDER / "alerts.test.yml")["tests"] for check in case["alert_rule_test"]
    ]
    names = {rule["alert"] for rule in alert_rules()}
    assert {check["alertname"] for check in checks if check.get("exp_alerts")} == names
    manual = (ROOT / "docs" / "monitoring.md").read_text(encoding="utf-8")
    assert [name for name in names if f"`{name}`" not in manual] == []
