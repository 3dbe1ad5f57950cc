"""Orders kept in sorted sequence."""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Iterator
from heapq import merge

from dispatcher.wave.open_order import OpenOrder

Rank = Callable[[OpenOrder], tuple[float, ...]]


class Ranking:
    """A sorted list. Every rank ends in the order's serial number, so no two are equal."""

    __slots__ = ("orders", "rank")

    def __init__(self, rank: Rank) -> None:
        self.rank = rank
        self.orders: list[OpenOrder] = []

    def add(self, entry: OpenOrder) -> None:
        insort(self.orders, entry, key=self.rank)

    def remove(self, entry: OpenOrder) -> None:
        del self.orders[bisect_left(self.orders, self.rank(entry), key=self.rank)]

    def count_below(self, value: float) -> int:
        """How many orders have a rank whose first part is less than `value`."""
        return bisect_left(self.orders, (value,), key=self.rank)


def merged(rankings: Iterable[Ranking]) -> Iterator[OpenOrder]:
    """The orders of rankings of one kind, lazily, best first."""
    lists = list(rankings)
    if len(lists) <= 1:
        return iter(lists[0].orders if lists else ())
    return merge(*(ranking.orders for ranking in lists), key=lists[0].rank)
