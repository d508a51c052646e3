"""What one run of the annealing assumes of the trunk trips on a day with shelves: which lane brings what, and how many
trucks a lane may have. It follows the trips that suit the tours it starts from."""

from collections.abc import Sequence

import numpy as np

from ..problem.problem import Problem
from ..problem.routes import Draft
from ..problem.supply import BACK, OUT, Supply, supply_for
from ..runtime.arrays import Bools, Ints, Records, ints, offsets
from ..runtime.tolerances import ZERO
from .shelving import GRAIN, LANE, LINE, PRODUCT, SHELF, TERMS, YARD, Shelving

_PLENTY = 2**30  # trucks


def no_shelving() -> Shelving:
    none, (lines, products, lanes, yards, terms) = (
        ints([]),
        (np.zeros(1, own) for own in (LINE, PRODUCT, LANE, YARD, TERMS)),
    )
    return Shelving(none, none, none, lines, products, np.zeros((1, 1), SHELF), lanes, yards, terms)


def shelving_for(problem: Problem, drafts: Sequence[Draft], nearest_site: Ints) -> tuple[Shelving, int, int]:
    """With no visit booked; and what is then missing, and short of empties."""
    assert problem.shelves
    shelves, supply = problem.shelves, _supply(problem, drafts, nearest_site)
    fixed, (capacity, max_kg) = shelves.totals(shelves.fixed), shelves.size
    stock, yards = np.zeros(shelves.stocks.full.T.shape, SHELF), np.zeros(problem.site_count, YARD)
    stock["full"], stock["opening"] = (
        (shelves.stocks.full - fixed.loaded).T,
        (shelves.stocks.opening - fixed.loaded_early).T,
    )
    stock["empties"] = (shelves.stocks.spare_empties + fixed.collected).T
    products = np.zeros(len(shelves.names), PRODUCT)
    products["units"], products["kg"], (products["lot"], products["empty_lot"]) = (
        shelves.units,
        shelves.kg[OUT],
        shelves.lots,
    )
    products["weight"] = np.ceil(GRAIN * shelves.units + ZERO * (shelves.units == 0))
    lanes = _lanes(problem, supply, stock, yards)
    yards["room"], yards["is_tight"] = (
        shelves.units @ (shelves.stocks.empties + fixed.collected),
        problem.scarce_at_opening.any(axis=0),
    )
    short = _lay_out_yards(problem, supply, stock, yards, products)
    lacks = np.maximum(-np.minimum(stock["opening"], np.where(stock["lane"] < 0, stock["full"], 0)), 0)
    lines = np.zeros(len(shelves.lines.visit), LINE)
    _, lines["product"], lines["deliver"], lines["collect"] = shelves.lines
    least_load = ZERO if shelves.by_product else shelves.lots[BACK, 0]
    terms = (
        capacity,
        capacity / max_kg,
        shelves.backhaul_cost,
        least_load,
        not shelves.may_be_short,
        bool(problem.shifts),
    )
    first_line = offsets(np.bincount(shelves.lines.visit, minlength=problem.size))
    unbooked, undrawn = np.full(problem.size, -1), np.zeros(problem.size, np.int64)
    shelving = Shelving(unbooked, undrawn, first_line, lines, products, stock, lanes, yards, np.array([terms], TERMS))
    return shelving, int((lacks @ products["weight"]).sum()), short


def _supply(problem: Problem, drafts: Sequence[Draft], nearest_site: Ints) -> Supply:
    """For these tours, and for the other visits at their nearest sites if that is at no cost to the tours."""
    assert problem.shelves
    shelves, site_of, is_early = problem.shelves, np.full(problem.size, -1), np.zeros(problem.size, np.bool_)
    for draft in drafts:
        site_of[list(draft.visits)] = site = problem.fleets[draft.fleet].site
        is_early[list(draft.visits)] = not draft.late and problem.sites.opens[site] < problem.sites.ready[site]

    def supply_of(sites: Ints) -> Supply:
        placed = shelves.placed(sites, is_early, problem.visits.tier)
        quick = supply_for(shelves, problem.trunk, placed, "quick")
        return supply_for(shelves, problem.trunk, placed) if quick.missing and quick.is_valid else quick

    supply = supply_of(np.where(site_of < 0, nearest_site, site_of))
    return supply if supply.is_valid or not drafts or site_of.min() >= 0 else supply_of(site_of)


def _lanes(problem: Problem, supply: Supply, stock: Records, yards: Records) -> Records:
    """Also gives each shelf its lane. A product that is short somewhere keeps to the supply's loads, as does what a
    depot gets from a second plant."""
    assert problem.shelves
    shelves, cost = problem.shelves, problem.trunk.replenish_cost
    lot, trucks = shelves.lots[OUT], np.zeros(cost.shape, np.int64)
    loads: dict[tuple[int, int], Ints] = {}
    for haul in supply.replenishments:
        products, each = ints(haul.lines).T
        loads.setdefault((haul.origin, haul.destination), np.zeros_like(lot))[products] += haul.trips * each
        trucks[haul.origin, haul.destination] += haul.trips
    free = np.minimum(shelves.trucks[OUT], _PLENTY) - trucks.sum(axis=1)
    is_settled = (supply.left.full < 0).any(axis=1) & shelves.may_be_short
    can_spare = (lot <= np.minimum(supply.left.full, supply.left.opening).T) & (shelves.lots_per_truck[OUT] > 0)
    lanes: list[tuple[object, ...]] = []
    stock["lane"], yards["trucks_left"] = -1, free + trucks.sum(axis=1)
    for depot in np.flatnonzero(np.isfinite(cost).any(axis=0)).tolist():
        plants = np.lexsort((cost[:, depot], trucks[:, depot] == 0))
        plants = plants[np.isfinite(cost[plants, depot]) & (trucks[plants, depot] + free[plants] > 0)]
        carried = ints([loads.get((plant, depot), 0 * lot) for plant in plants.tolist()]).reshape(-1, len(lot))
        merit = 2 * carried + can_spare[plants]
        is_main: Bools = (np.arange(len(plants))[:, None] == merit.argmax(axis=0)) if len(plants) else merit > 0
        is_main &= (merit > 0) & ~is_settled
        stock["full"][depot] += (carried * ~is_main).sum(axis=0)
        yards["first_lane"][depot] = len(lanes)
        for plant, items, own in zip(plants.tolist(), carried, is_main, strict=True):
            if own.any() or items.any():
                items = np.where(own, shelves.in_lots(OUT, -stock["full"][depot][:, None])[:, 0], items)
                stock["lane"][depot, own] = len(lanes)
                stock["full"][plant] -= items
                stock["opening"][plant] -= items
                most = trucks[plant, depot] + free[plant]
                lanes.append((shelves.units @ items, shelves.kg[OUT] @ items, cost[plant, depot], plant, most, 0))
        yards["end_lane"][depot] = len(lanes)
    return np.array(lanes, LANE)


def _lay_out_yards(problem: Problem, supply: Supply, stock: Records, yards: Records, products: Records) -> int:
    """Returns the empties that are short before any visit."""
    assert problem.shelves
    shelves, capacity = problem.shelves, problem.trunk.capacity
    cost = np.where(shelves.trucks[BACK] > 0, problem.trunk.recover_cost, np.inf)
    trips, paid, room = np.zeros((3, *cost.shape))
    for haul in supply.recoveries:
        lane = haul.origin, haul.destination
        trips[lane], paid[lane], room[lane] = (
            trips[lane] + haul.trips,
            paid[lane] + haul.cost,
            room[lane] + haul.quantity,
        )
    gives, gets = np.isfinite(cost).any(axis=1), np.isfinite(cost).any(axis=0)
    most = np.minimum(shelves.trucks[BACK], _PLENTY)
    yard_left = np.maximum(shelves.yards - shelves.units @ supply.left.empties, 0)
    more = np.minimum((most - trips.sum(axis=0)) * capacity + trips * capacity - room, yard_left)
    yards["gives"], yards["gets"], yards["gone"] = gives, gets, shelves.gone.sum(axis=0)
    yards["limit"], yards["most_out"] = shelves.yards - room.sum(axis=0), (room + more * np.isfinite(cost)).sum(axis=1)
    yards["price_out"], yards["most_in"] = np.where(gives, cost.min(axis=1), 0), most * float(capacity)
    usual = np.where(gets, cost.min(axis=0), 0)
    yards["price_in"] = np.divide(paid.sum(axis=0), trips.sum(axis=0), out=usual, where=trips.any(axis=0))
    lack, lot = np.maximum(-stock["empties"], 0), products["empty_lot"]
    yards["need"] = lack @ shelves.units * gets
    products["gap"] = lack[gets].sum(axis=0) - (np.maximum(stock["empties"][gives], 0) // lot * lot).sum(axis=0)
    return int(lack[~gets].sum() + np.maximum(products["gap"], 0).sum())
