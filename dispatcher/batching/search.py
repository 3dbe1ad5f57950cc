"""SA-REMIX: anneal from a Clarke-Wright start, several times if the budget allows, and recombine."""

import math
import threading
from collections.abc import Sequence

from dispatcher.batching.anneal import anneal
from dispatcher.batching.batches import arrange, new_draft
from dispatcher.batching.budget import Budget
from dispatcher.batching.clarke_wright import clarke_wright
from dispatcher.batching.pool import Pool, contents, new_pool
from dispatcher.batching.problem import Floats, Problem, most_orders, padded
from dispatcher.batching.recombine import REGION_ORDERS, recombine
from dispatcher.batching.threads import in_threads
from dispatcher.routing.chance import seeded
from dispatcher.routing.lengths import lengths
from dispatcher.routing.workspace import Workspace

HOT, COLD = 0.08, 0.008
"""Temperatures, as shares of the plan's length per order."""
RUN_SECONDS_PER_ORDER = 0.001
"""Several runs of this length, recombined, beat one long run."""
STAGES = ((0.42, 0.55), (0.82, 0.97))
"""The shares of the budget by which to end annealing, and then recombining."""
_RECOMBINE_FROM_S = 0.3
_STEPS = 60
_LONGEST_STEP_NS = 3_000_000


def search(
    problem: Problem, limit: Floats, budget: Budget, workspaces: Sequence[Workspace], seed: int = 0
) -> list[list[int]]:
    """The shortest batches found within the budget, with one thread for each workspace."""
    shared = _Shared(problem, workspaces[0], clarke_wright(problem, limit, merge=True))
    if len(problem.demand) > 1 and shared.length:
        searchers = [
            _Searcher(problem, limit, budget, shared, work, seed * 1000 + number)
            for number, work in enumerate(workspaces)
        ]
        in_threads(lambda number: searchers[number].run(), len(searchers), len(searchers), budget.stop)
    return shared.plan


class _Shared:
    """The best plan so far, and what each thread had seen when it last paused."""

    def __init__(self, problem: Problem, work: Workspace, plan: list[list[int]]) -> None:
        self._problem, self._lock = problem, threading.Lock()
        self.plan, self.length = plan, math.inf
        self.pools: dict[int, Pool] = {}
        self.offer(work, plan)

    def offer(self, work: Workspace, plan: list[list[int]]) -> None:
        length = int(lengths(self._problem.orders, work, padded(plan)).sum())
        with self._lock:
            if length < self.length:
                self.plan, self.length = plan, length


class _Searcher:
    """One thread's share of the search."""

    def __init__(
        self, problem: Problem, limit: Floats, budget: Budget, shared: _Shared, work: Workspace, seed: int
    ) -> None:
        self._problem, self._limit, self._budget, self._shared = problem, limit, budget, shared
        self._work, self._seed, self._rng, self._draft = work, seed, seeded(seed), new_draft()
        self._orders, self._width = len(problem.demand), most_orders(problem.demand, limit)
        self._pool = new_pool(self._orders, self._width)
        self._plan = shared.plan

    def run(self) -> None:
        seconds = self._budget.seconds_for(1 - self._budget.used())
        if seconds >= max(_RECOMBINE_FROM_S, 2 * RUN_SECONDS_PER_ORDER * self._orders):
            for annealed_by, recombined_by in STAGES:
                self._anneal_repeatedly(annealed_by)
                self._recombine(recombined_by)
            self._plan = self._shared.plan
            self._anneal(1.0, 2 * COLD)
        else:
            self._anneal_repeatedly(1.0)

    def _anneal_repeatedly(self, until: float) -> None:
        seconds = self._budget.seconds_for(until - self._budget.used())
        for left in range(max(1, int(seconds / (RUN_SECONDS_PER_ORDER * self._orders))), 0, -1):
            used = self._budget.used()
            if used >= until:
                break
            self._anneal(used + (until - used) / left, HOT)

    def _anneal(self, until: float, hot: float) -> None:
        """Cool from `hot` until that share of the budget is used."""
        batches = arrange(self._problem, self._work, self._plan, self._limit, self._width)
        began, scale = self._budget.used(), self._shared.length / self._orders
        step = int(min(_LONGEST_STEP_NS, self._budget.seconds_for(until - began) * 1e9 / _STEPS)) + 1
        length = shortest = int(batches.length.sum())
        while (used := self._budget.used()) < until:
            cooled = (used - began) / (until - began)
            temperature = scale * hot * (COLD / hot) ** cooled if cooled < 0.97 else 0.0
            length += anneal(
                self._problem, self._work, batches, self._draft, self._pool, self._rng, temperature, step
            )
            if length < min(shortest, self._shared.length):
                shortest = length
                self._shared.offer(self._work, batches.listed())
        self._plan = batches.listed()

    def _recombine(self, until: float) -> None:
        self._shared.pools[self._seed] = Pool(*(array.copy() for array in self._pool))
        seen = contents(list(self._shared.pools.values()))
        for turn in range(1 if self._orders <= REGION_ORDERS else 4 * self._orders // REGION_ORDERS):
            left = self._budget.seconds_for(until - self._budget.used())
            if left <= 0 or not len(seen[1]):
                break
            centre = (self._seed + turn) * 7919 % self._orders
            seconds = math.inf if self._budget.reproducible else left
            plan = recombine(self._problem, self._work, self._limit, self._shared.plan, seen, centre, seconds)
            self._shared.offer(self._work, plan)
