"""What most sites do: fill a truck with orders as they come."""

import math
from collections.abc import Sequence

from dispatcher.warehouse.order import Order
from dispatcher.warehouse.truck import TruckType


def first_come(orders: Sequence[Order], truck: TruckType) -> list[list[Order]]:
    """Orders without a release time come first, as listed. The first that does not fit starts a new batch."""
    batches: list[list[Order]] = []
    for order in sorted(orders, key=lambda order: -math.inf if order.released is None else order.released):
        if batches and truck.carries([*batches[-1], order]):
            batches[-1].append(order)
        else:
            batches.append([order])
    return batches
