"""The shortest interleaving of chains of stops, by a sweep of the whole lattice (thesis 3.2.2).

A cell says how many stops of each chain are done, and a state adds the chain that was served last.
"""

from dispatcher.routing.itinerary import Itineraries
from dispatcher.routing.kernel import kernel
from dispatcher.routing.workspace import EXACT_STATES, FAR, Workspace


@kernel
def count_states(work: Workspace, chains: int) -> int:
    """The size of the lattice, or some number above `EXACT_STATES`."""
    states = chains
    for chain in range(chains):
        if states <= EXACT_STATES:
            states *= work.bounds[chain + 1] - work.bounds[chain] + 1
    return states


@kernel
def sweep(orders: Itineraries, work: Workspace, chains: int) -> int:
    """The length of the shortest tour. The caller has checked that the lattice fits."""
    cost, done, here, stride, bounds = work.lattice, work.done, work.here, work.stride, work.bounds
    states = chains
    for chain in range(chains):
        stride[chain], done[chain], here[chain], cost[chain] = states, bounds[chain], 0, 0
        states *= bounds[chain + 1] - bounds[chain] + 1
    work.spent += states * (chains + 1)

    for cell in range(0, states - chains, chains):
        for chain in range(chains):
            if done[chain] < bounds[chain + 1]:
                target = orders.place[work.chains[done[chain]]]
                best = FAR
                for last in range(chains):
                    best = min(best, cost[cell + last] + orders.distance[here[last], target])
                cost[cell + stride[chain] + chain] = best
        # Count on to the next cell, like an odometer.
        chain = 0
        while done[chain] == bounds[chain + 1]:
            done[chain] = bounds[chain]
            chain += 1
        here[chain] = orders.place[work.chains[done[chain]]]
        done[chain] += 1
        for chain in range(chains):
            if done[chain] == bounds[chain]:
                cost[cell + chains + chain] = FAR

    best = FAR
    for last in range(chains):
        best = min(best, cost[states - chains + last] + orders.distance[here[last], 0])
    return best


@kernel
def trace(orders: Itineraries, work: Workspace, chains: int) -> None:
    """Write the tour that `sweep` has just found to `work.tour`."""
    cell, target = count_states(work, chains) - chains, 0
    for position in range(work.bounds[chains] - 1, -1, -1):
        best, served = FAR, 0
        for last in range(chains):
            if work.done[last] > work.bounds[last]:
                place = orders.place[work.chains[work.done[last] - 1]]
                through = work.lattice[cell + last] + orders.distance[place, target]
                if through <= best:
                    best, served = through, last
        work.done[served] -= 1
        work.tour[position] = work.chains[work.done[served]]
        target = orders.place[work.tour[position]]
        cell -= work.stride[served]


@kernel
def add_chain(orders: Itineraries, work: Workspace, chain: int, order: int) -> None:
    """Make an order's stops the chain that follows the first `chain` chains."""
    end = work.bounds[chain]
    for stop in range(orders.start[order], orders.start[order + 1]):
        work.chains[end] = stop
        end += 1
    work.bounds[chain + 1] = end
