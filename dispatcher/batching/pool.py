"""The good batches that a search has seen, for recombining. A fixed table: a newcomer may evict another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatcher.routing.kernel import kernel
from dispatcher.routing.workspace import Ints
from dispatcher.warehouse.layout import Nodes

_MAX_CELLS = 1 << 21


class Pool(NamedTuple):
    tag: NDArray[np.uint64]
    """A random number for each order. Their sum over a batch chooses its row."""
    members: Nodes
    """Rows padded with -1."""
    length: Ints


def new_pool(orders: int, width: int) -> Pool:
    rows = min(1000 * orders, _MAX_CELLS // width, 200_000)
    tag = np.random.default_rng(0).integers(0, 2**63, orders, np.uint64)
    return Pool(tag, np.full((rows, width), -1, np.int32), np.zeros(rows, np.int64))


@kernel
def remember(pool: Pool, batch: Ints, length: int) -> None:
    key = np.uint64(0)
    for order in batch:
        key += pool.tag[order]
    row = key % np.uint64(len(pool.length))
    pool.length[row] = length
    for position in range(pool.members.shape[1]):
        pool.members[row, position] = batch[position] if position < len(batch) else -1


def contents(pools: Sequence[Pool]) -> tuple[Nodes, Ints]:
    """The distinct batches of some pools for one wave, and their lengths."""
    members = np.concatenate([pool.members[pool.members[:, 0] >= 0] for pool in pools])
    length = np.concatenate([pool.length[pool.members[:, 0] >= 0] for pool in pools])
    _, first = np.unique(np.append(pools[0].tag, np.uint64(0))[members].sum(axis=1), return_index=True)
    return members[first], length[first]
