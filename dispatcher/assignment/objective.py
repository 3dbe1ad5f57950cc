"""What a plan costs, in seconds of picking. Times count from the moment of planning."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatcher.assignment.snapshot import Snapshot, WaitingOrder
from dispatcher.batching.problem import MASS, Floats, demands, limits
from dispatcher.warehouse.picker import Picker
from estimators.table import ForecastTable

Records = NDArray[Any]

_JOB = np.dtype([(name, np.float64) for name in ("lines", "level_sum", "due", "start_by", "hurry")])
_MEMBER = np.dtype(
    [
        ("limit", np.float64, (4,)),
        ("free_in", np.float64),
        ("shift_end", np.float64),
        ("mass_left", np.float64),
        ("price", np.float64),  # What a second of this picker's time is worth.
        ("horizon", np.float64),  # The timeline should end by then.
        ("idle_cost", np.float64),  # Of having no batch at all. Negative if they had better have none.
    ]
)

_HURRY_PER_PRIORITY = 0.3
_HURRY_OF_RUSH = 10.0


class Weights(NamedTuple):
    """Each is in seconds of picking, per unit of what it names."""

    metre: float
    late_second: float
    """Of expected lateness, or of waiting beyond the age limit."""
    squared_overload: float
    """Per squared second beyond a picker's horizon."""
    overtime_second: float


class Objective(NamedTuple):
    """Orders are numbered as in the `Problem`, and pickers as in `forecasts`."""

    jobs: Records
    crew: Records
    allowed: NDArray[np.bool_]
    """By order and picker."""
    forecasts: ForecastTable
    weights: Weights


def objective(snapshot: Snapshot, weights: Weights) -> Objective:
    """Every picker's time at the same price, and no wish to level their loads."""
    now = snapshot.now
    jobs = [
        (
            len(entry.order.lines),
            entry.order.level_sum,
            math.inf if entry.order.due is None else entry.order.due - now,
            entry.start_by - now,
            0.0,
        )
        for entry in snapshot.orders
    ]
    crew = [
        (_limit(p), max(p.free_at - now, 0.0), p.shift_end - now, p.mass_left_kg, 1.0, math.inf, 0.0)
        for p in snapshot.pickers
    ]
    table = snapshot.forecasts
    # Kernels are compiled for exactly these types.
    forecasts = ForecastTable(
        bool(table.additive),
        np.array(table.coefficients, np.float64, order="C").reshape(-1, 6),
        np.array(table.logged, np.bool_),
        np.array(table.low, np.float64),
        np.array(table.high, np.float64),
        float(table.spread),
    )
    packed = np.array(jobs, _JOB)
    packed["hurry"] = _hurry(snapshot.orders)
    allowed = eligibility(snapshot.orders, snapshot.pickers)
    return Objective(packed, np.array(crew, _MEMBER), allowed, forecasts, Weights(*map(float, weights)))


def _hurry(orders: Sequence[WaitingOrder]) -> Floats:
    """What a second of waiting costs. Priorities count by rank, since sites number them as they like."""
    _, rank = np.unique([float(entry.order.priority) for entry in orders], return_inverse=True)
    return _HURRY_PER_PRIORITY * np.minimum(rank, 10) + [_HURRY_OF_RUSH * entry.rushed for entry in orders]


def _limit(picker: Picker) -> Floats:
    limit = limits(picker.truck)
    limit[MASS] = min(limit[MASS], picker.mass_left_kg)
    return limit


def eligibility(orders: Sequence[WaitingOrder], pickers: Sequence[Picker]) -> NDArray[np.bool_]:
    """Which picker may take which order: `Picker.can_take`, and the supervisor's pins."""
    demand = demands([entry.order for entry in orders])
    limit = np.array([_limit(picker) for picker in pickers]).reshape(-1, 4)
    allowed = np.ones((len(orders), len(pickers)), np.bool_)
    for kind in range(4):
        allowed &= demand[:, kind, None] <= limit[:, kind]
    by_need: dict[object, list[bool]] = {}
    for row, (order, _, _, pinned_to) in enumerate(orders):
        need = order.truck_type, order.qualifications, pinned_to
        if any(need):
            if need not in by_need:
                by_need[need] = [
                    order.truck_type in (None, picker.truck.name)
                    and order.qualifications <= picker.qualifications
                    and pinned_to in (None, picker.picker_id)
                    for picker in pickers
                ]
            allowed[row] &= by_need[need]
    return allowed
