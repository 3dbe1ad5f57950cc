"""Whether a site can pick an order at all."""

from dispatcher.warehouse.errors import UnknownLocationError
from dispatcher.warehouse.layout import Location
from dispatcher.warehouse.order import Line, Order
from dispatcher.warehouse.site import Site
from dispatcher.warehouse.truck import LOAD_TOLERANCE, TruckType
from streams.events import OrderLine, OrderPlaced
from streams.rejection import Rejected


def admit(site: Site, event: OrderPlaced, released: float, due: float | None) -> Order:
    """The order with its locations resolved. Raises `Rejected`."""
    lines = tuple(_line(site, line, number) for number, line in enumerate(event.lines, 1))
    dropoff = _locate(site, event.dropoff, None)
    order = Order(
        event.order_id,
        lines,
        dropoff.code,
        dropoff.node,
        site.sequenced if event.sequenced is None else event.sequenced,
        released,
        due,
        event.priority,
        event.truck_type,
        frozenset(event.qualifications),
    )
    check_fits(site, order)
    return order


def truck_type(site: Site, name: str) -> TruckType:
    if name not in site.trucks:
        known = ", ".join(site.trucks)
        raise Rejected("unknown_truck_type", f"the site has no truck type {name!r}; it has {known}")
    return site.trucks[name]


def check_fits(site: Site, order: Order) -> None:
    """Raise `Rejected` unless some type of truck can carry the order."""
    trucks = [truck_type(site, order.truck_type)] if order.truck_type else list(site.trucks.values())
    if not any(truck.carries((order,)) for truck in trucks):
        excesses = "; ".join(_excess(order, truck) for truck in trucks)
        raise Rejected("too_big", f"the order is too big for every truck: {excesses}")


def _excess(order: Order, truck: TruckType) -> str:
    loads = (
        (order.units, truck.max_units, "units"),
        (order.mass_kg, truck.max_mass_kg, "kg"),
        (order.volume_m3, truck.max_volume_m3, "m³"),
    )
    load, limit, unit = next(entry for entry in loads if entry[0] > entry[1] + LOAD_TOLERANCE)
    return f"{load:.10g} {unit}, where {truck.name!r} takes {limit:.10g}"


def _line(site: Site, line: OrderLine, number: int) -> Line:
    code, node, level = _locate(site, line.location, number)
    return Line(code, node, line.quantity, line.sku, line.mass_kg, line.volume_m3, line.level or level)


def _locate(site: Site, location: str, line: int | None) -> Location:
    try:
        return site.layout.locate(location)
    except UnknownLocationError as error:
        where = "dropoff" if line is None else f"line {line}"
        raise Rejected("unknown_location", f"{where}: {error}") from None
