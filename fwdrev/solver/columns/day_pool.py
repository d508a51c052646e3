"""Every truck day that a better plan could use, given every tour that it could use.

A plan's cost exceeds the bound by the reduced costs of its days, none of which is negative. A day's is that of its
tours, plus the slack that it leaves in its shift's rows and its truck's cuts, at their duals. So none in a better plan
exceeds the gap.
"""

from typing import NamedTuple

import numpy as np

from ..master.columns import EARLY_VISITS, NUMBER, Columns, joined
from ..master.day_formulation import ChainedFormulation, best_of_each_set
from ..master.formulation import Formulation
from ..master.master import Master, Prices
from ..problem.problem import Problem
from ..rules import shift
from ..rules.shift import Shift
from ..runtime.arrays import Bools, Floats, Ints, Records, floats, ints, offsets
from ..runtime.deadline import Deadline
from ..runtime.technique import Rule
from ..runtime.tolerances import SEARCH_TIME_TOLERANCE
from ..runtime.work import STEP_S
from ..separators.trucks import owed_visits
from .chains import DEBT, GLANCE, TOUR, Chains, DayPrices, Links, grow_chains, new_chains
from .pieces import Tours, best_orders, pieces_of

START_BUCKETS = 16  # of the shift, so that a day looks only at the tours that it is back in time for
STEPS_PER_CHAIN = 300  # of work, for each day that there is room to list


class DayPool(NamedTuple):
    formulation: ChainedFormulation
    columns: Columns


class _Days(NamedTuple):
    columns: Columns
    tour_counts: Ints
    tours: Ints  # by their place in the pool


def chain_into_days(
    master: Master, pool: Columns, prices: Prices, ceiling: float, max_chains: int, deadline: Deadline
) -> DayPool | None:
    """None if there are too many. The work is added to the master's."""
    formulation, found = master.formulation, list[_Days]()
    others = _without_shifts(master, prices)
    prizes, reduced = -others.reduced_costs(pool), prices.reduced_costs(pool)
    earnings, vehicles = prices.dual_function.earnings(others.duals), formulation.group_vehicle[pool.group]
    for vehicle in np.argsort(-np.bincount(vehicles), kind="stable")[: len(np.unique(vehicles))].tolist():
        assert formulation.problem.shifts
        rules = shift.loosened(formulation.problem.shifts[vehicle], SEARCH_TIME_TOLERANCE)
        own = np.flatnonzero(vehicles == vehicle)
        own = own[np.argsort(reduced[own], kind="stable")]
        owed = owed_visits(prices, formulation, vehicle)
        links = _links(formulation.problem, rules, pool.take(own), prizes[own], reduced[own], owed)
        day_prices = DayPrices(
            *_slack_prices(master, prices, vehicle),
            cost_weight=float(prices.cost_weight),
            truck_earnings=earnings[formulation.truck_counts[vehicle]].max(),
            shortest=rules.reload + links.pieces["duration"].min(initial=np.inf),
            ceiling=ceiling,
        )
        listed = new_chains(rules, links.visited.shape[1], max_chains)
        fits = grow_chains(rules, links, day_prices, listed, STEPS_PER_CHAIN * max_chains, deadline.flag)
        deadline.check()
        master.work += STEP_S * float(listed.counts[1] + 100 * len(links.pieces))
        if not fits:
            return None
        chains = listed.chains[: listed.counts[0]]
        pay = shift.pay(rules, floats(chains["duration"]))
        unpaid = sum(debt["price"] * ~_have(listed.visited[: len(chains)], debt["visit"]) for debt in links.debts)
        is_wanted = prices.cost_weight * pay - day_prices.truck_earnings - chains["prize"] + unpaid <= ceiling
        chosen = np.flatnonzero(is_wanted & (chains["alive"] != 0) & (chains["size"] > 0))
        cost = chains["money"] + pay
        days = _best_days(formulation.problem, listed, chosen, cost, own[links.pieces["tour"]])
        days.columns.group[:] = np.argmax(formulation.group_vehicle == vehicle)
        found.append(days)
    return _as_a_pool(formulation, pool, found)


def _without_shifts(master: Master, prices: Prices) -> Prices:
    duals = prices.duals.copy()
    duals[[row for rows in master.formulation.truck_rows.values() for row in rows.all]] = 0
    return prices._replace(duals=duals)


def _slack_prices(master: Master, prices: Prices, vehicle: int) -> tuple[float, float, float, float]:
    """The first four of `DayPrices`. Only the rows that cover the tours' time have slack that grows with every tour."""
    problem, rows = master.problem, master.formulation.truck_rows[vehicle]
    assert problem.shifts
    rules, waiting = problem.shifts[vehicle], -prices.duals[rows.with_waiting]
    breaks = 0.0 if rows.with_breaks is None else -prices.duals[rows.with_breaks]
    others = [row for row in rows.all if row not in (rows.with_waiting, rows.with_breaks)]
    per_tour = -sum(prices.duals[row] * master.rows[row].per_tour for row in others)
    constant = (waiting + breaks) * shift.spared_reload(rules) - waiting * shift.idle_until(rules, problem.start_min)
    return float(waiting + breaks), float(per_tour), -float(breaks * rules.break_min), float(constant)


def _links(problem: Problem, rules: Shift, tours: Columns, prizes: Floats, reduced: Floats, owed: Floats) -> Links:
    groups, visits = [problem.groups[group] for group in tours.group.tolist()], problem.visits.take(ints(tours.visits))
    site, firsts, before = groups[0].site, tours.start[:-1], np.roll(visits.place, 1)
    before[firsts] = site
    (km, legs), way_home = (
        problem.travel.legs(before, visits.place),
        problem.travel.legs(visits.place[tours.start[1:] - 1], site),
    )
    timed = Tours(
        start=tours.start,
        legs=legs,
        service=visits.service,
        spans=visits.spans + np.array([0, SEARCH_TIME_TOLERANCE]),
        span_counts=visits.span_counts,
        way_home=way_home[1],
        soonest=floats([group.start_min for group in groups]),
    )
    records = np.zeros(tours.size, TOUR)
    records["money"], records["prize"], records["reduced_cost"], records["size"] = (
        tours.cost,
        prizes,
        reduced,
        tours.lengths,
    )
    records["early_load"] = np.add.reduceat(visits.deliver, firsts) * [group.early for group in groups]
    if rules.max_km < np.inf:
        records["km"] = np.add.reduceat(km, firsts) + way_home[0]
    keys = np.random.default_rng(0).integers(2**62, size=problem.size)
    records["key"] = np.bitwise_xor.reduceat(keys[tours.visits], firsts)
    visited = tours.visited(problem.size)
    if Rule.PRODUCTS in problem.rules:
        # No one figure says which of two days is easier on the opening stock. So those that differ in the visits that
        # take scarce products early do not compete: such visits get a second bit.
        counts = (
            np.repeat([group.early for group in groups], tours.lengths) & _takes_scarce(problem, site)[tours.visits]
        )
        early = tours._replace(visits=np.where(counts, tours.visits, problem.size).astype(np.int32)).visited(
            problem.size
        )
        early[:, -1] &= ~(np.int64(1) << problem.size % 64)
        visited, records["early_load"] = np.hstack([visited, early]), 0
        records["key"] ^= np.bitwise_xor.reduceat(counts * (keys[tours.visits] >> 1), firsts)
    pieces = best_orders(pieces_of(rules, timed), records, visited)
    width = (rules.end - rules.start) / START_BUCKETS
    buckets = 2 * ints((pieces["latest"] - rules.start) // width) + pieces["rested"]
    order = np.lexsort((records["reduced_cost"][pieces["tour"]], buckets))
    pieces, starts = pieces[order], np.unique(buckets[order], return_index=True)[1]
    glances = np.empty(len(pieces), GLANCE)
    glances["reduced_cost"], glances["duration"] = records["reduced_cost"][pieces["tour"]], pieces["duration"]
    glances["visited"] = visited[pieces["tour"], 0]
    latest = np.maximum.reduceat(pieces["latest"], starts) if len(pieces) else floats([])
    debts = np.empty(np.count_nonzero(owed), DEBT)
    debts["visit"], debts["price"] = np.flatnonzero(owed), owed[owed != 0]
    debts["latest"] = [
        pieces["latest"].max(where=_have(visited, visit)[pieces["tour"]], initial=-np.inf) for visit in debts["visit"]
    ]
    return Links(pieces, records, visited, np.append(starts, len(pieces)), floats(latest), glances, debts)


def _have(visited: Ints, visit: int) -> Bools:
    return np.asarray(visited[:, visit >> 6] >> (visit & 63) & 1 != 0)


def _takes_scarce(problem: Problem, site: int) -> Bools:
    """By visit."""
    assert problem.shelves
    lines = problem.shelves.lines
    return np.asarray(np.bincount(lines.visit, lines.deliver * problem.scarce_at_opening[lines.product, site]) > 0)


def _best_days(problem: Problem, listed: Chains, chosen: Ints, cost: Floats, tour_of_piece: Ints) -> _Days:
    chains = listed.chains
    chosen = chosen[best_of_each_set(listed.visited[chosen], cost[chosen], chains["early_load"][chosen])]
    bits = np.unpackbits(listed.visited[chosen].astype("<i8").view(np.uint8), axis=1, bitorder="little")
    measures = np.column_stack([floats(chains["early_load"][chosen]), np.zeros(len(chosen))])
    if Rule.PRODUCTS in problem.rules:  # the early visits first
        made, early = np.hsplit(bits, 2)
        bits, measures[:, EARLY_VISITS] = np.hstack([early, made ^ early]), early.sum(axis=1)
    visits = (np.nonzero(bits)[1] % (64 * (problem.size // 64 + 1))).astype(np.int32)
    groups = np.zeros(len(chosen), np.int64)
    columns = Columns(offsets(chains["size"][chosen]), visits, groups, cost[chosen], measures)
    return _Days(columns, ints(chains["tours"][chosen]), tour_of_piece[_pieces_in_order(chains, chosen)])


def _pieces_in_order(chains: Records, chosen: Ints) -> Ints:
    start = offsets(chains["tours"][chosen])
    pieces, firsts = np.empty(start[-1], np.int64), start[:-1]
    while len(chosen):
        pieces[firsts + chains["tours"][chosen] - 1], parents = chains["piece"][chosen], chains["parent"][chosen]
        firsts, chosen = firsts[parents > 0], parents[parents > 0]
    return pieces


def _as_a_pool(formulation: Formulation, tours: Columns, found: list[_Days]) -> DayPool:
    columns = joined([days.columns for days in found])
    if columns.size:
        columns.measures[:, NUMBER] = np.arange(columns.size)
    start = offsets(np.concatenate([ints([]), *(days.tour_counts for days in found)]))
    chained = np.concatenate([ints([]), *(days.tours for days in found)])
    return DayPool(ChainedFormulation(formulation, tours, start, chained), columns)
