"""Put a better plan together from batches that different runs have found."""

import math

import numpy as np

from dispatcher.batching.covering import Columns, cover
from dispatcher.batching.problem import Floats, Problem, fewest_batches, padded
from dispatcher.routing.lengths import lengths
from dispatcher.routing.workspace import Ints, Workspace
from dispatcher.warehouse.layout import Nodes

REGION_ORDERS = 160
"""HiGHS answers in a fraction of a second up to about this many orders."""
_COLUMNS = 1500
_NODES = 200


def recombine(
    problem: Problem,
    work: Workspace,
    limit: Floats,
    plan: list[list[int]],
    seen: tuple[Nodes, Ints],
    centre: int,
    seconds: float = math.inf,
) -> list[list[int]]:
    """Choose anew among the batches `seen`, for the part of the plan that is around the order `centre`."""
    region, rest = _region(problem, plan, centre)
    orders = np.concatenate(region)
    # Orders outside the region get -2; the last entry keeps the padding at -1.
    local = np.append(np.full(len(problem.demand), -2), -1)
    local[orders] = np.arange(len(orders))
    candidates = local[seen[0]]
    inside = (candidates > -2).all(axis=1)

    current = padded(region, candidates.shape[1])
    columns = Columns(
        np.concatenate([local[current], candidates[inside]]),
        np.concatenate([lengths(problem.orders, work, current), seen[1][inside]]),
        len(region),
        len(orders),
        fewest_batches(problem.demand[orders], limit),
    )
    chosen = cover(columns, _COLUMNS, seconds, _NODES).batches
    return rest + [orders[batch].tolist() for batch in chosen]


def _region(problem: Problem, plan: list[list[int]], centre: int) -> tuple[list[list[int]], list[list[int]]]:
    """Split a plan into the batches most like an order, and the rest."""
    alone = problem.pair.diagonal()
    overlap = (alone + alone[centre]) / (problem.pair[centre] + 1)
    ranked = sorted(plan, key=lambda batch: -overlap[batch].mean())
    count = max(1, int((np.cumsum([len(batch) for batch in ranked]) <= REGION_ORDERS).sum()))
    return ranked[:count], ranked[count:]
