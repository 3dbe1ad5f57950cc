"""Types of truck, and what each can carry."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from dispatcher.warehouse.order import Order

MAX_BINS = 100
LOAD_TOLERANCE = 1e-9
"""Sums of decimal masses are not exact, and a load that is just at a limit must fit."""


@dataclass(frozen=True, slots=True)
class TruckType:
    """Bins hold one order each. The other limits are for the whole truck."""

    name: str
    bins: int
    max_units: float = math.inf
    max_mass_kg: float = math.inf
    max_volume_m3: float = math.inf

    def carries(self, orders: Sequence[Order]) -> bool:
        """Whether these orders may go on one truck of this type, together."""
        return (
            len(orders) <= self.bins
            and all(order.truck_type in (None, self.name) for order in orders)
            and sum(order.units for order in orders) <= self.max_units
            and sum(order.mass_kg for order in orders) <= self.max_mass_kg + LOAD_TOLERANCE
            and sum(order.volume_m3 for order in orders) <= self.max_volume_m3 + LOAD_TOLERANCE
        )


def why_too_big(order: Order, trucks: Iterable[TruckType]) -> str | None:
    """What each type that may carry an order lacks, or None if one of them can carry it."""
    excesses = []
    for truck in trucks:
        if truck.carries((order,)):
            return None
        loads = (
            (order.units, truck.max_units, "units"),
            (order.mass_kg, truck.max_mass_kg, "kg"),
            (order.volume_m3, truck.max_volume_m3, "m³"),
        )
        excesses += [
            f"{load:.10g} {unit}, where {truck.name!r} takes {limit:.10g}"
            for load, limit, unit in loads
            if load > limit + LOAD_TOLERANCE and order.truck_type in (None, truck.name)
        ]
    return "; ".join(excesses)
