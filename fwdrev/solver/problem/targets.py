"""The stock that a day is asked to close with, for the sake of later days.

Where every customer can be served beside it, it is taken off the shelves before the search. Otherwise the customers
come first, and trunk trucks bring what they can of it afterwards.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.tolerances import ROUNDING
from .day import Day
from .solution import Solution, placed, with_supply
from .stocks import SiteTotals
from .supply import OUT, Shelves, without_debts
from .supply.choice import topped_up
from .supply.convoy import Convoy, one_of
from .supply.outcome import outcome, supplied
from .supply.quick import recover
from .trunks import Haul, Trunk


class Targets(NamedTuple):
    closing: Ints  # [product, site]
    next_need: Ints
    yards: Floats  # by site


def targets_of(day: Day) -> Targets:
    assert day.problem.shelves
    shelves, sites = day.problem.shelves, day.network.travel.site_index
    targets = Targets(0 * shelves.stocks.full, 0 * shelves.stocks.full, shelves.yards.copy())
    number = {name: k for k, name in enumerate(shelves.names)}
    for own in day.case.targets:
        cell = number[own.product], sites[own.site]
        targets.closing[cell], targets.next_need[cell] = own.quantity, own.next_need
        if own.max_empties is not None:
            targets.yards[cell[1]] = min(targets.yards[cell[1]], own.max_empties)
    return targets


def with_reserves(day: Day) -> Day:
    """Its plans meet the targets, as far as trunk trucks could with no tour at all."""
    shelves = without_debts(_reserved(day), day.problem.trunk)
    return replace(day, problem=replace(day.problem, shelves=shelves))


def toward_targets(day: Day, solution: Solution) -> tuple[Solution, bool]:
    """The same tours as a solution of the day without reserves, with what more can go; and whether that is as much
    as it had. It is less where the tours leave a depot too full."""
    assert day.problem.shelves
    problem, shelves, lines = day.problem, day.problem.shelves, placed(day.problem, solution.routes)
    totals = shelves.totals(lines)
    sent, taken = topped_up(_reserved(day), problem.trunk, lines, totals, solution.trips)[:2]
    if (fitting := _within_stores(shelves, problem.trunk, totals, sent)) != sent:
        taken = recover(shelves, problem.trunk, totals, fitting, taken)
    stocked = with_supply(problem, solution.routes, outcome(shelves, lines, totals, fitting, taken))
    assert stocked
    return stocked, fitting == sent


def _reserved(day: Day) -> Shelves:
    assert day.problem.shelves
    shelves, targets = day.problem.shelves, targets_of(day)
    stocks = shelves.stocks._replace(full=shelves.stocks.full - targets.closing)
    stores = shelves.stores - shelves.units @ targets.closing
    return replace(shelves, stocks=stocks, yards=targets.yards, stores=stores, may_be_short=False)


def _within_stores(shelves: Shelves, trunk: Trunk, totals: SiteTotals, hauls: tuple[Haul, ...]) -> tuple[Haul, ...]:
    """Without the lots that no tour needs, as far as they would take a depot above its `max_full`."""
    closing, lots = supplied(shelves, hauls).full - totals.loaded, shelves.lots[OUT]
    convoy, rooms = Convoy(shelves, trunk, OUT, closing, hauls), lots * np.maximum(shelves.units, ROUNDING)
    for (_, depot), loads in convoy.lanes.items():
        for load in loads:  # `one_of` may add to them
            for k in np.flatnonzero(load.items).tolist():
                excess = shelves.units @ closing[:, depot] - shelves.stores[depot] - ROUNDING
                idle = min(load.items[k], closing[k, depot]) // lots[k]
                if excess > 0 and idle > 0:
                    less = int(min(idle, np.ceil(excess / rooms[k]))) * lots[k]
                    one_of(loads, load).items[k] -= less
                    closing[k, depot] -= less
        loads[:] = [load for load in loads if load.items.any()]
    return convoy.hauls()
