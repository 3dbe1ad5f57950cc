"""An order, with its locations resolved to nodes of the layout."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Line(NamedTuple):
    """One pick. Mass and volume are for the whole line, and 0 where the site does not know them."""

    location: str
    node: int
    quantity: int = 1
    sku: str | None = None
    mass_kg: float = 0.0
    volume_m3: float = 0.0
    level: int = 1


@dataclass(frozen=True, slots=True, weakref_slot=True, eq=False)
class Order:
    """What goes into one bin. Times are seconds since the epoch.

    Orders compare by identity: an amended order is a new object, so caches keyed on one never go stale.
    """

    order_id: str
    lines: tuple[Line, ...]
    dropoff: str
    dropoff_node: int
    sequenced: bool = True
    released: float | None = None
    due: float | None = None
    priority: int = 0
    truck_type: str | None = None
    qualifications: frozenset[str] = frozenset()

    units: int = field(init=False)
    mass_kg: float = field(init=False)
    volume_m3: float = field(init=False)
    level_sum: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", sum(line.quantity for line in self.lines))
        object.__setattr__(self, "mass_kg", sum(line.mass_kg for line in self.lines))
        object.__setattr__(self, "volume_m3", sum(line.volume_m3 for line in self.lines))
        object.__setattr__(self, "level_sum", sum(line.level for line in self.lines))
