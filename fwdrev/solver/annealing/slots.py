"""Where in the trucks' days a visit or a whole tour could go, and at what cost."""

import numpy as np

from ..rules import shift, time
from ..runtime.arrays import Record
from ..runtime.kernels import routine, step
from ..runtime.tolerances import IMPROVEMENT
from .days import attach, enlist, km_of, lacks_opening_stock, save, settle, settle_or_empty, shift_of, stretch_in
from .rush import excess_of, leg_begins, minutes_at, minutes_now
from .state import ANY_TRUCK, NEW_TRUCK, PREFIX, SUFFIX, AnnealingData, AnnealingState, Days, Rush, uniform
from .tours import begin_edit, book, dissolve, is_free, opening_span, refresh, span_of, surcharge, unassign


@step
def cost_of_stop(
    data: AnnealingData, state: AnnealingState, days: Days, visit: int, tour: int, position: int, budget: float
) -> tuple[float, int]:
    """What the visit, at this place in the tour, adds to the truck's cost, and in which of its opening spans.
    Infinite if that is not below `budget`."""
    truck, legs, stop = days.trucks[days.truck_of[tour]], state.legs[tour], data.stops[visit]
    rules, there = shift_of(days, truck["vehicle"]), legs[position]["to"]
    here = legs[position - 1]["to"] if position else data.fleets[state.tours[tour]["fleet"]]["place"]
    leg, onward = data.minutes[here, visit], data.minutes[visit, there]
    spared = minutes_now(data, state.rush, tour, position, here, there) + truck["idle"]
    if rules.wage * (leg + stop["service"] + onward - spared) >= budget:
        return np.inf, 0
    km = truck["km"] + data.km_into[visit, here] + data.km[visit, there] - legs[position]["km"]
    if not shift.keeps_limits(rules, km, truck["stops"] + 1):
        return np.inf, 0
    leg, onward = _detour(data, state.rush, here, visit, there, leg_begins(state.rush, tour, position))
    around, shortest, chosen = days.around_legs[tour, position], np.inf, 0
    prefix, suffix = stretch_in(around[PREFIX]), stretch_in(around[SUFFIX])
    for k in range(stop["span_counts"]):
        duration = shift.duration_with(rules, prefix, leg, opening_span(data, visit, k), onward, suffix)
        if duration < shortest:
            shortest, chosen = duration, k
    return float(shift.cost(rules, shortest + excess_of(state.rush, days.truck_of[tour])) - truck["cost"]), chosen


@step
def _detour(
    data: AnnealingData, rush: Rush | None, here: int, visit: int, there: int, minute: float
) -> tuple[float, float]:
    """The minutes to the visit and onward, for a truck that is ready to leave about then."""
    stop = data.stops[visit]
    leaves = min(max(minute, stop["earliest"] - data.minutes[here, visit]), stop["latest"] - data.minutes[here, visit])
    leg = minutes_at(data, rush, here, visit, leaves)
    starts = leaves + leg
    if rush is not None and minute < leaves and starts > stop["latest"]:  # it must beat the jam, and wait at the door
        leg = minutes_at(data, rush, here, visit, minute)
        starts = max(minute + leg, stop["earliest"])
    return leg, minutes_at(data, rush, visit, there, starts + stop["service"])


@step
def outing_of(days: Days, tour: int) -> Record:
    outings, rank = days.outings[days.truck_of[tour]], 0
    while outings[rank]["tour"] != tour:
        rank += 1
    return outings[rank]


@routine
def cheapest_slot(
    data: AnnealingData, state: AnnealingState, days: Days, fleet: int, tour: int, last: int, budget: float, late: bool
) -> float:
    """For a tour that has no truck, or with `tour` -1 for a new one to `last` alone: what it adds to the trucks' cost.
    If that is below `budget`, the days' totals say where it goes. Ties fall at random. A `late` one waits for stock."""
    vehicle, home, totals = data.fleets[fleet]["vehicle"], data.fleets[fleet]["place"], days.totals[0]
    rules, stops = shift_of(days, vehicle), state.tours[tour]["size"] if tour >= 0 else 1
    best, first_span = np.inf, days.choices[last]["span"] if tour >= 0 else 0
    span_count = 1 if tour >= 0 else data.stops[last]["span_counts"]
    km = km_of(state, tour) if tour >= 0 else data.km_into[last, home] + data.km[last, home]
    for number in range(NEW_TRUCK if is_free(days, vehicle) else 0, totals["trucks"]):
        truck = days.trucks[max(number, 0)]
        if number >= 0 and not (truck["booked"] and truck["vehicle"] == vehicle and truck["size"] < rules.max_tours):
            continue
        if not shift.keeps_limits(rules, km + (number >= 0) * truck["km"], stops + (number >= 0) * truck["stops"]):
            continue
        for slot in range(truck["size"] + 1 if number >= 0 else 1):
            prefix, suffix, here = shift.first_prefix(rules), shift.last_suffix(rules), home
            if number >= 0:
                prefix, suffix = (
                    stretch_in(days.around_slots[number, slot, PREFIX]),
                    stretch_in(days.around_slots[number, slot, SUFFIX]),
                )
            prefix = shift.leave(prefix, days.soonest[vehicle, int(late)])
            for position in range(stops - 1):
                there = state.legs[tour, position]["to"]
                leg = minutes_at(data, state.rush, here, there, time.end(prefix.plain))
                prefix, here = shift.append(rules, prefix, leg, span_of(days.choices[there])), there
            leg, onward = _detour(data, state.rush, here, last, home, time.end(prefix.plain))
            for k in range(first_span, first_span + span_count):
                stop = opening_span(data, last, k)
                duration = shift.duration_with(rules, prefix, leg, stop, onward, suffix)
                cost = shift.cost(rules, duration + excess_of(state.rush, number))
                if cost < np.inf:
                    cost += IMPROVEMENT * uniform(state) - (number >= 0) * truck["cost"]
                if cost < budget:
                    best = budget = cost
                    totals["truck"], totals["slot"], totals["late"], totals["span"] = number, slot, late, k
    return best


@routine
def fit_into_day(data: AnnealingData, state: AnnealingState, days: Days | None, tour: int) -> None:
    """After an edit of the tour. If it has no truck, it takes the one that is wished for, or else the cheapest."""
    if days is None:
        return
    number, fleet = days.truck_of[tour], state.tours[tour]["fleet"]
    if number >= 0 and days.trucks[number]["vehicle"] != data.fleets[fleet]["vehicle"]:
        detach(data, state, days, tour)
    if days.truck_of[tour] < 0 and state.tours[tour]["size"]:
        _give_a_truck(data, state, days, tour)
    number, days.totals[0]["truck"] = days.truck_of[tour], ANY_TRUCK
    if number < 0 or not (settle(data, state, days, number) or _without_newcomer(data, state, days, state.rush, tour)):
        dissolve(data, state, tour)
        if number >= 0:
            settle_or_empty(data, state, days, number)


@step
def _without_newcomer(data: AnnealingData, state: AnnealingState, days: Days, rush: Rush | None, tour: int) -> bool:
    """In traffic an insertion can fail, as it was only estimated. True if the day works again without it."""
    if rush is None:
        return False
    if rush.newcomer[0] < 0 or state.tour_of[rush.newcomer[0]] != tour:
        return False
    begin_edit(data, state, tour)
    legs, kept = state.legs[tour], 0
    for position in range(state.tours[tour]["size"]):
        legs[kept]["to"] = legs[position]["to"]
        kept += legs[position]["to"] != rush.newcomer[0]
    state.tours[tour]["size"] = kept
    unassign(state, rush.newcomer[0])
    refresh(data, state, tour)
    book(data, state, tour, 1)
    return settle(data, state, days, days.truck_of[tour])


@routine
def detach(data: AnnealingData, state: AnnealingState, days: Days, tour: int) -> None:
    number, days.truck_of[tour] = days.truck_of[tour], -1
    settle_or_empty(data, state, days, number)


@step
def _give_a_truck(data: AnnealingData, state: AnnealingState, days: Days, tour: int) -> None:
    totals, fleet = days.totals[0], state.tours[tour]["fleet"]
    vehicle = data.fleets[fleet]["vehicle"]
    if totals["truck"] == ANY_TRUCK or (totals["truck"] == NEW_TRUCK and not is_free(days, vehicle)):
        totals["truck"] = ANY_TRUCK
        lacks = lacks_opening_stock(state, tour, days.site[vehicle])
        late = lacks or state.tours[tour]["deliver"] > state.sites[days.site[vehicle]]["opening_spare"]
        vehicle = _cheapest_crew(data, state, days, tour, late)
        if totals["truck"] == ANY_TRUCK and lacks:
            vehicle = _cheapest_crew(data, state, days, tour, False)
        enlist(data, state, days, tour, vehicle)
    number = totals["truck"]
    if number == NEW_TRUCK:
        number = 0
        while days.trucks[number]["size"]:
            number += 1
        save(state, days, number)
        days.trucks[number]["vehicle"], totals["trucks"] = vehicle, max(totals["trucks"], number + 1)
    if number >= 0:
        attach(state, days, tour, number, totals["slot"], totals["late"] != 0)


@routine
def _cheapest_crew(data: AnnealingData, state: AnnealingState, days: Days, tour: int, late: bool) -> int:
    """Of the tour's garage. If any has a place for it, the days' totals say where."""
    own, size, legs = state.tours[tour]["fleet"], state.tours[tour]["size"], state.legs[tour]
    first = crew = chosen = data.fleets[own]["vehicle"]
    best, fleet = np.inf, own
    while True:
        extra = 0.0
        for position in range(size):
            extra += surcharge(data, legs[position]["to"], fleet)
        if extra < best:
            cost = cheapest_slot(data, state, days, fleet, tour, legs[size - 1]["to"], best - extra, late)
            if cost < np.inf:
                best, chosen = cost + extra, crew
        crew = days.next_crew[crew]
        if crew == first:
            return int(chosen)
        fleet = days.fleet_of[crew]


@step
def wish_as_at_first(days: Days | None, tour: int) -> None:
    """For a tour of the plan to start from. Those before it are booked already."""
    if days is None:
        return
    totals, rank = days.totals[0], days.first_outings[tour, 0]
    totals["truck"] = NEW_TRUCK if rank >= 0 else ANY_TRUCK
    totals["slot"], totals["late"] = 0, days.first_outings[tour, 1]
    for earlier in range(max(tour - rank, 0), tour):
        number = days.truck_of[earlier]
        if number >= 0:
            totals["truck"], totals["slot"] = number, days.trucks[number]["size"]
