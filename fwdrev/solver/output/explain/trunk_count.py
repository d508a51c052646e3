"""Whether the number of trunk trucks stands in the way."""

from collections import Counter

import numpy as np

from ....model.causes import Obstacle
from ...problem.day import Day
from ...problem.solution import Solution
from ...problem.supply import BACK, OUT, Shelves


def trunk_count(day: Day, solution: Solution, way: int) -> list[Obstacle]:
    """If some plant runs all that it has that way. The figure is one with which none could, either way."""
    problem, count, shelves = day.problem, day.case.settings.trunk.count, day.problem.shelves
    lanes = np.isfinite(problem.trunk.replenish_cost if way == OUT else problem.trunk.recover_cost.T)
    used = Counter[int]()
    for haul in solution.trips[way]:
        used[haul.destination if way == BACK else haul.origin] += haul.trips
    plants = np.flatnonzero(lanes.any(axis=1)).tolist()
    if shelves is None or count is None or all(used[plant] < count for plant in plants):
        return []
    enough = max(_enough(day, shelves, each) for each in (OUT, BACK))
    return [Obstacle("trunk_count", {"count": count, "enough": enough})] if enough > count else []


def _enough(day: Day, shelves: Shelves, way: int) -> int:
    most, trunk = shelves.totals(day.problem.within_reach), day.problem.trunk
    items = most.loaded - shelves.stocks.full if way == OUT else most.collected + shelves.stocks.empties
    for short in day.short if way == OUT else ():
        items[short.product] += short.items
    is_depot = np.isfinite(trunk.replenish_cost if way == OUT else trunk.recover_cost.T).any(axis=0)
    lots = shelves.in_lots(way, items * is_depot) // shelves.lots[way][:, None]
    alone = (-(-lots // np.maximum(shelves.lots_per_truck[way], 1)[:, None])).sum(axis=0)
    # Any two trucks of a lane are too much for one, by room or by weight.
    by_room, by_weight = (own @ (lots * shelves.lots[way][:, None]) for own in (shelves.units, shelves.kg[way]))
    half_full = np.ceil(2 * (by_room / shelves.size.capacity + by_weight / shelves.size.max_kg))
    return int(np.minimum(alone, half_full).sum())
