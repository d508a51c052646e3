"""From the projection to today's targets. They ask for as little as will do, so that the search stays free."""

import math

import numpy as np

from ...model import Case
from ...model.plan import Target
from ..problem.supply import BACK, OUT
from ..runtime.arrays import Floats, Ints, floats, ints
from .homes import Homes
from .horizon import lines_due
from .projection import Projection

LAST_TRUCK = 0.5  # of a lane's last truck: enough to make it run. What it has spare is filled afterwards.


def targets_for(case: Case, homes: Homes, projection: Projection) -> tuple[Target, ...]:
    horizon, names = projection.horizon, projection.horizon.shelves.names
    closing, next_need, yards = _closing(case, homes, projection), _next_need(projection), _yards(projection)
    is_listed = (closing > 0) | (next_need > 0)
    is_listed[0] |= np.isfinite(yards)  # the product "" is the first
    return tuple(
        Target(
            site=case.sites[site].id,
            product=names[k],
            quantity=int(closing[k, site]),
            next_need=int(next_need[k, site]),
            max_empties=int(yards[site]) if k == 0 and yards[site] < horizon.shelves.yards[site] else None,
        )
        for site, k in np.argwhere(is_listed.T).tolist()
    )


def _closing(case: Case, homes: Homes, projection: Projection) -> Ints:
    """Stock is asked for where it is sent for later, kept for safety, or could not be replaced in time."""
    horizon, trucks = projection.horizon, projection.days[0].trucks
    room = projection.chosen.loads[0] if horizon.trunk.partial_loads else trucks - LAST_TRUCK * case.by_product
    closing = np.maximum(projection.loaded(0, horizon.counted[0], trucks.copy(), floats(room)), 0)
    unaided = horizon.counted[0] + horizon.produced[0] - horizon.demand[0]
    lost = ints(sum((day.lost for day in projection.days[1:]), 0 * closing))
    is_held = (closing > unaided) | (lost > 0) | (not horizon.shelves.trucks[OUT].any())
    asked = np.minimum(closing, np.where(is_held, projection.need(0), horizon.safety[0]))
    # Another site with plenty might serve today's customers, and so spare what will run out here.
    elsewhere = np.min([day.closing for day in projection.days], axis=0).sum(axis=1, keepdims=True)
    return ints(asked + np.minimum(np.minimum(lost, elsewhere), _movable(case, homes, projection)) * (unaided >= 0))


def _movable(case: Case, homes: Homes, projection: Projection) -> Ints:
    """[product, site]: today's deliveries that another site could make."""
    names, movable = projection.horizon.shelves.names, 0 * projection.horizon.demand[0]
    number = {name: k for k, name in enumerate(names)}
    for position in np.flatnonzero(homes.choices > 1).tolist():
        who = case.customers[position]
        for name, deliver, _ in lines_due(who) if case.by_product else [("", who.deliver, 0)]:
            movable[number[name], homes.site[position]] += deliver
    return ints(movable)


def _next_need(projection: Projection) -> Ints:
    """A plant can spare no more than it is expected to have left on every day."""
    horizon, days = projection.horizon, projection.days
    if not (horizon.shelves.by_product and horizon.demand[1:].any()):
        return 0 * days[0].closing
    surplus = np.min([day.closing - safety for day, safety in zip(days, horizon.safety, strict=True)], axis=0)
    kept = days[0].closing - np.maximum(surplus, 0)
    return ints(np.where(horizon.is_plant, kept, horizon.demand[1:].sum(axis=0) + horizon.safety[-1]))


def _yards(projection: Projection) -> Floats:
    """By site, the empties to close with at most. Where any day's recovery is as good, none is asked for today."""
    shelves, chosen = projection.horizon.shelves, projection.chosen
    is_pressing = shelves.has_backhauls or (chosen.recoveries.sum(axis=2) >= shelves.trucks[BACK]).any()
    trucks, moved = chosen.recoveries[0].sum(axis=0), chosen.empties[0].sum(axis=0)
    slack = (moved - trucks + 1) * (1 - LAST_TRUCK) * shelves.size.capacity
    most = np.floor(projection.days[0].empties + np.maximum(slack, 0))
    is_asked = is_pressing & (trucks > 0) & (most < shelves.yards) & (projection.horizon.days > 1)
    return np.asarray(np.where(is_asked, most, math.inf))
