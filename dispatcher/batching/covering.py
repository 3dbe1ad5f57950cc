"""Choose the cheapest set of batches that covers every order, with HiGHS.

An order that is covered twice is dropped from one batch, which never lengthens its tour.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dispatcher.batching.problem import Floats
from dispatcher.routing.workspace import Ints

_PRICED_PER_ROUND = 300


class Columns(NamedTuple):
    """Candidate batches, as rows padded with -1. The first `incumbent` of them are a solution."""

    members: Ints
    length: Ints
    incumbent: int
    orders: int
    fewest: int
    """No solution has fewer batches. Saying so tightens the relaxation a good deal."""


class Cover(NamedTuple):
    batches: list[list[int]]
    proven: bool
    """Whether no choice among the columns is shorter."""


def cover(columns: Columns, most_columns: int, seconds: float = math.inf, nodes: int = 2**30) -> Cover:
    """Solve the relaxation, keep the columns that it finds most promising, and branch on those."""
    reduced, bound = _relax(columns)
    gap = columns.length[: columns.incumbent].sum() - bound
    useful = np.flatnonzero(reduced[columns.incumbent :] < gap) + columns.incumbent
    chosen, proven = np.arange(columns.incumbent), bool(gap < 0.5)
    if not proven:
        kept = np.concatenate([chosen, useful[reduced[useful].argsort(kind="stable")[:most_columns]]])
        chosen, proven = _branch(columns, kept, seconds, nodes)
        proven = proven and len(useful) <= most_columns

    batches, covered = [], {-1}
    for row in columns.members[chosen].tolist():
        if batch := [order for order in row if order not in covered]:
            batches.append(batch)
            covered.update(batch)
    return Cover(batches, proven)


def _model(columns: Columns) -> Any:
    import highspy

    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 1)
    rows, none = columns.orders + 1, np.empty(0, np.int32)
    least = np.append(np.ones(columns.orders), columns.fewest)
    model.addRows(rows, least, np.full(rows, np.inf), 0, none, none, np.empty(0))
    return model


def _add(model: Any, columns: Columns, chosen: Ints) -> None:
    rows = np.column_stack([columns.members[chosen], np.full(len(chosen), columns.orders)])
    sizes = (rows >= 0).sum(axis=1)
    count, entries = len(chosen), rows[rows >= 0].astype(np.int32)
    starts = (sizes.cumsum() - sizes).astype(np.int32)
    metres, upper = columns.length[chosen] / 1000, np.full(count, np.inf)
    model.addCols(count, metres, np.zeros(count), upper, len(entries), starts, entries, np.ones(len(entries)))


def _relax(columns: Columns) -> tuple[Floats, float]:
    """Each column's reduced cost and the bound. Columns enter only when they price out: most never do."""
    model = _model(columns)
    entering = np.arange(columns.incumbent)
    entered = np.zeros(len(columns.length), bool)
    while len(entering):
        _add(model, columns, entering)
        entered[entering] = True
        model.run()
        duals = 1000 * np.array(model.getSolution().row_dual)
        reduced = columns.length - duals[-1] - np.append(duals[:-1], 0)[columns.members].sum(axis=1)
        entering = np.flatnonzero((reduced < -1e-3) & ~entered)
        if len(entering) > _PRICED_PER_ROUND:
            entering = entering[reduced[entering].argpartition(_PRICED_PER_ROUND)[:_PRICED_PER_ROUND]]
    return reduced, 1000 * model.getObjectiveValue()


def _branch(columns: Columns, kept: Ints, seconds: float, nodes: int) -> tuple[Ints, bool]:
    import highspy

    model = _model(columns)
    _add(model, columns, kept)
    everything = np.arange(len(kept), dtype=np.int32)
    model.changeColsIntegrality(len(kept), everything, np.full(len(kept), 1, np.uint8))
    model.changeColsBounds(len(kept), everything, np.zeros(len(kept)), np.ones(len(kept)))
    model.setSolution(len(kept), everything, (everything < columns.incumbent).astype(float))
    for option, value in (("time_limit", max(seconds, 1e-3)), ("mip_max_nodes", nodes), ("mip_rel_gap", 0.0)):
        model.setOptionValue(option, value)
    model.run()
    solution = model.getSolution()
    if not solution.value_valid:
        return kept[: columns.incumbent], False
    optimal = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return kept[np.array(solution.col_value) > 0.5], optimal
