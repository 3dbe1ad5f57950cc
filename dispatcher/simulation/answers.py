"""A study's findings in words and table cells, the same in the terminal and in the report."""

from dispatcher.simulation.findings import Estimate, Findings, Row, Staffing
from dispatcher.simulation.policy import Policy

NAMES = {
    Policy.FIRST_COME: "First-come batching",
    Policy.SHORTEST: "Shortest batches",
    Policy.DISPATCHER: "The dispatcher",
}
COLUMNS = ("Pickers", "Policy", "Hours", "km", "Lines/h", "Late orders", "Time saved")


def cells(row: Row) -> tuple[str, ...]:
    figures = (_figure(figure) for figure in (row.hours, row.km, row.lines_per_hour, row.late_orders))
    saved = "" if row.policy == Policy.FIRST_COME else _percent(row.time_saved)
    return (str(row.pickers), row.policy.value, *figures, saved)


def savings(findings: Findings) -> list[str]:
    """The answer to "what would we save?"."""
    rows = {row.policy: row for row in findings.rows if row.pickers == findings.compared_at}
    baseline = rows.pop(Policy.FIRST_COME)
    return [_saving(row, baseline) for row in reversed(rows.values())]


def staffing(findings: Findings) -> list[str]:
    """The answer to "how many pickers do we need?"."""
    return [f"{NAMES[need.policy]}: {_need(need)}" for need in reversed(findings.staffing)]


def warnings(findings: Findings) -> list[str]:
    unpicked = max(row.unpicked_orders.mean for row in findings.rows)
    if not unpicked:
        return []
    return [
        f"Up to {unpicked:.0f} orders a shift were never picked, and count as late: they were rejected, or the "
        "crew's trucks or dispatch.max_shift_mass_kg ruled them out."
    ]


def _saving(row: Row, baseline: Row) -> str:
    time, travel = row.time_saved, row.travel_saved
    hours = abs(time.mean) * baseline.hours.mean
    unsure = " The difference in time may be chance." if abs(time.mean) < time.margin else ""
    return (
        f"{NAMES[row.policy]}: {_change(time)} picking time ({hours:.1f} hours a shift) and {_change(travel)} "
        f"driving, with {row.late_orders.mean:.1f} late orders against {baseline.late_orders.mean:.1f}.{unsure}"
    )


def _need(need: Staffing) -> str:
    if need.enough is None:
        text = f"more than {need.too_few}, or the due times cannot be met. Try larger crews with --pickers"
    elif need.too_few is None:
        text = "1" if need.enough == 1 else f"{need.enough} are enough, and no smaller crew was tried"
    elif need.too_few == need.enough - 1:
        text = str(need.enough)
    else:
        text = f"{need.enough} are enough and {need.too_few} too few"
    return f"{text} (a close call)." if need.close_call else f"{text}."


def _change(saved: Estimate) -> str:
    return f"{_percent(Estimate(abs(saved.mean), saved.margin))} {'less' if saved.mean >= 0 else 'more'}"


def _percent(share: Estimate) -> str:
    return f"{100 * share.mean:.1f}% ±{100 * share.margin:.1f}"


def _figure(figure: Estimate) -> str:
    digits = 0 if figure.mean >= 100 else 1
    return f"{figure.mean:.{digits}f} ±{figure.margin:.{digits}f}"
