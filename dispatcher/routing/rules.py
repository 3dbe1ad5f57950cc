"""The routing rules of thumb that the thesis compares: S-shape, largest gap and its Algorithm 6.

A rule ranks a batch's picks. The truck goes through that ranking, again if an order's sequence made it
pass a pick by, and takes the shortest way from each stop to the next. Drop-offs come last.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise, permutations

import numpy as np

from dispatcher.routing.tour import Stop, Tour, measure
from dispatcher.warehouse.errors import InputError
from dispatcher.warehouse.layout import GridGeometry, Layout
from dispatcher.warehouse.order import Order

Aisles = list[list[Stop]]
"""The picks of each aisle that has any, front to back, from the first aisle to the last."""

_PERMUTED_DROPOFFS = 7


def s_shape(layout: Layout, orders: Sequence[Order]) -> Tour:
    """Drive through every aisle that has a pick; on two-way floors, block by block from the farthest."""
    grid = _grid(layout)
    if grid.one_way:
        return _follow(layout, orders, _with_traffic(grid, _aisles(grid, _picks(orders))))

    def serpentine(aisles: Aisles, inward: bool, _: tuple[int, int]) -> list[Stop]:
        return [
            stop for turn, aisle in enumerate(aisles) for stop in aisle[:: 1 if turn % 2 != inward else -1]
        ]

    return _follow(layout, orders, _by_block(grid, orders, serpentine))


def largest_gap(layout: Layout, orders: Sequence[Order]) -> Tour:
    """Enter each aisle from both ends, as far as its largest gap between picks."""
    grid = _grid(layout)
    if grid.one_way:
        raise InputError("largest-gap routing turns round in aisles, so it needs one_way = false")

    def perimeter(aisles: Aisles, inward: bool, ends: tuple[int, int]) -> list[Stop]:
        backs: list[Stop] = []
        fronts: list[Stop] = []
        for aisle in aisles[int(inward) : -1]:
            depths = [ends[0], *(_depth(grid, stop) for stop in aisle), ends[1]]
            cut = int(np.diff(depths).argmax())
            backs, fronts = backs + aisle[cut:][::-1], aisle[:cut] + fronts
        if inward and len(aisles) == 1:
            return aisles[0]
        return (aisles[0] if inward else []) + backs + aisles[-1][::-1] + fronts

    return _follow(layout, orders, _by_block(grid, orders, perimeter))


def algorithm_6(layout: Layout, orders: Sequence[Order]) -> Tour:
    """Aisle by aisle in the direction of traffic, from the left or the right, whichever is shorter in all."""
    grid = _grid(layout)
    aisles = _aisles(grid, _picks(orders))
    tours = [_follow(layout, orders, _with_traffic(grid, aisles[::way])) for way in (1, -1)]
    return min(tours, key=lambda tour: tour.distance_m)


def _grid(layout: Layout) -> GridGeometry:
    if layout.grid is None:
        raise InputError('routing rules go by aisles, so they need layout.kind = "grid"')
    return layout.grid


def _picks(orders: Sequence[Order]) -> list[Stop]:
    return [Stop(order, line) for order in orders for line in range(len(order.lines))]


def _depth(grid: GridGeometry, stop: Stop) -> int:
    return int(grid.depth_mm[stop.node % len(grid.depth_mm)])


def _aisles(grid: GridGeometry, picks: Sequence[Stop]) -> Aisles:
    aisles: dict[int, list[Stop]] = defaultdict(list)
    for stop in sorted(picks, key=lambda stop: stop.node):
        aisles[stop.node // len(grid.depth_mm)].append(stop)
    return list(aisles.values())


def _with_traffic(grid: GridGeometry, aisles: Aisles) -> list[Stop]:
    """Odd aisles run front to back, and even ones back to front."""
    return [
        stop for aisle in aisles for stop in aisle[:: -1 if aisle[0].node // len(grid.depth_mm) % 2 else 1]
    ]


def _by_block(
    grid: GridGeometry, orders: Sequence[Order], rank: Callable[[Aisles, bool, tuple[int, int]], list[Stop]]
) -> list[Stop]:
    """The farthest block is entered from its front, and the rest from the back, from alternate sides."""
    ranking: list[Stop] = []
    left, blocks = _picks(orders), 0
    for front, back in reversed(list(pairwise(grid.depth_mm[grid.crossing_rows].tolist()))):
        inside = [stop for stop in left if _depth(grid, stop) >= front]
        left = [stop for stop in left if _depth(grid, stop) < front]
        if inside:
            ranking += rank(_aisles(grid, inside)[:: -1 if blocks % 2 else 1], not blocks, (front, back))
            blocks += 1
    return ranking


def _follow(layout: Layout, orders: Sequence[Order], ranking: Sequence[Stop]) -> Tour:
    rank: dict[int, int] = {}
    for stop in ranking:
        rank.setdefault(stop.node, len(rank))
    turns: list[tuple[int, int, Stop]] = []
    for order in orders:
        lap = previous = 0
        for line, pick in enumerate(order.lines):
            lap += order.sequenced and rank[pick.node] < previous
            previous = rank[pick.node]
            turns.append((lap, previous, Stop(order, line)))
    stops = [stop for _, _, stop in sorted(turns, key=lambda turn: turn[:2])]
    for node in _dropoff_sequence(layout, stops[-1].node, sorted({order.dropoff_node for order in orders})):
        stops += [Stop(order, None) for order in orders if order.dropoff_node == node]
    return measure(layout, stops)


def _dropoff_sequence(layout: Layout, last_pick: int, dropoffs: list[int]) -> list[int]:
    distance = layout.distances(np.array([*dropoffs, last_pick, layout.depot], np.int32)).tolist()
    count = len(dropoffs)
    both_ways = [tuple(range(count)), tuple(reversed(range(count)))]
    choices = permutations(range(count)) if count <= _PERMUTED_DROPOFFS else both_ways
    best = min(choices, key=lambda way: sum(distance[a][b] for a, b in pairwise((count, *way, count + 1))))
    return [dropoffs[position] for position in best]
