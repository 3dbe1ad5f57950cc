"""A simulated crew's past: all that the dispatcher is told about their speeds."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
import pandas as pd

from dispatcher.assignment.workload import workload
from dispatcher.batching.first_come import first_come
from dispatcher.routing.router import route
from dispatcher.simulation.crew import Crew
from dispatcher.simulation.day import generate_orders
from dispatcher.simulation.fleet import deal_trucks
from dispatcher.warehouse.order import Order
from dispatcher.warehouse.site import Site
from estimators.table import Workload

DAY_S = 24 * 3600
BATCHES_PER_SHIFT = 15
ROUTED_ORDERS = 1500
"""Past batches are drawn again and again from this many orders, since routing each anew would be slow."""


def generate_history(
    site: Site,
    crew: Crew,
    before: float,
    seed: int = 0,
    *,
    batches_per_picker: int = 250,
    orders: Sequence[Order] | None = None,
) -> pd.DataFrame:
    """First-come batches of `orders`, or of generated ones, picked on the days up to the day before.

    The frame has the columns of a history file.
    """
    rng = np.random.default_rng([seed, 3])
    if orders is None:
        orders = generate_orders(site, ROUTED_ORDERS, seed=int(rng.integers(2**32)))
    truck = site.trucks[deal_trucks(site, orders, 1)[0]]
    pool = [
        (len(batch), workload(batch, route(site.layout, batch).distance_m))
        for batch in first_come(orders[:ROUTED_ORDERS], truck)
    ]
    rows = []
    for picker_id, speed in crew.speeds.items():
        draws = rng.integers(len(pool), size=batches_per_picker)
        luck = crew.luck(picker_id, int(rng.integers(2**32)))
        for age, (draw, factor) in enumerate(zip(draws, islice(luck, len(draws)), strict=True)):
            size, load = pool[draw]
            days, batches = divmod(age, BATCHES_PER_SHIFT)
            finished = before - (days + 2 / 3) * DAY_S - (batches + rng.random()) * 1800
            rows.append((picker_id, round(finished), round(speed(load) * factor, 1), size, *load))
    history = pd.DataFrame(rows, columns=["picker_id", "finished", "seconds", "orders", *Workload._fields])
    history["finished"] = pd.to_datetime(history["finished"], unit="s", utc=True)
    history = history.astype({"lines": int}).round(
        {"distance_m": 1, "mass_kg": 2, "level": 3, "volume_m3": 4}
    )
    return history.sort_values("finished", kind="stable", ignore_index=True)
