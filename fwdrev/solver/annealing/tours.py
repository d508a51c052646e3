"""The steps that keep a changing set of tours timed, loaded and booked."""

import numpy as np

from ..rules import hours, load, time
from ..rules.cost import Rates, of_tour
from ..rules.load import Load
from ..rules.time import Span
from ..runtime.arrays import Record, Records
from ..runtime.kernels import routine, step
from .shelving import draw_tour, has_tight_opening, is_on, shelve
from .staircase import trucks_for
from .state import AnnealingData, AnnealingState, Days
from .weights import weigh


@step
def supply_change(
    data: AnnealingData, state: AnnealingState, site: Record, deliver: int, collect: int
) -> tuple[float, int]:
    """What more deliveries and collections at the site add to the trunk cost, and to the shortfall of empties."""
    truckload, sharpness, cost = data.settings[0]["truckload"], state.totals[0]["sharpness"], 0.0
    lack, credit = -site["full_spare"], site["full_credit"]
    if max(lack, lack + deliver) > 0:
        cost += site["full_price"] * (
            trucks_for(lack + deliver, truckload, sharpness) - trucks_for(lack, truckload, sharpness)
        )
    lack, credit = -site["empties_spare"], site["empties_credit"]
    if max(lack, lack - collect) <= 0:
        return cost, 0
    trucks = trucks_for(min(lack - collect, credit), truckload, sharpness) - trucks_for(
        min(lack, credit), truckload, sharpness
    )
    return cost + site["empties_price"] * trucks, max(lack - collect - credit, 0) - max(lack - credit, 0)


@step
def room_of(state: AnnealingState, fleet: Record) -> int:
    return int(fleet["capacity"] + state.totals[0]["overload"])


@step
def can_load(state: AnnealingState, site: Record, deliver: int, early: int) -> bool:
    """So many more units, and so many more from the opening stock."""
    overdraft = state.totals[0]["overdraft"]
    has_full = deliver <= max(site["full_spare"] + site["full_credit"] + overdraft, 0)
    return bool(has_full and early <= site["opening_spare"] + overdraft)


@step
def debt_change(site: Record, deliver: int, early: int) -> int:
    full, opening = site["full_spare"] + site["full_credit"], site["opening_spare"]
    return int(max(deliver - full, 0) - max(-full, 0) + max(early - opening, 0) - max(-opening, 0))


@step
def rates_of(fleet: Record) -> Rates:
    return Rates(fleet["per_tour"], fleet["per_km"])


@step
def surcharge(data: AnnealingData, visit: int, fleet: int) -> float:
    return float(data.surcharges[visit, fleet]) if len(data.surcharges) else 0.0


@step
def is_free(days: Days, vehicle: int) -> bool:
    """Whether one more of its trucks could be used."""
    return bool(min(days.free[vehicle], days.free[days.garage[vehicle]]) > 0)


@step
def has_truck(data: AnnealingData, state: AnnealingState, number: int) -> bool:
    fleet = data.fleets[number]
    return bool(state.trucks[fleet["vehicle"]] > 0 and (fleet["keeps"] < 0 or state.fleet_tours[number] == 0))


@routine
def book(data: AnnealingData, state: AnnealingState, number: int, sign: int) -> None:
    """Enter a tour in the totals, or with sign -1 take it out."""
    tour, totals = state.tours[number], state.totals[0]
    if tour["size"] == 0 or tour["booked"] == (sign > 0):
        return
    fleet, tour["booked"] = data.fleets[tour["fleet"]], sign > 0
    site, deliver, collect = state.sites[fleet["site"]], sign * tour["deliver"], sign * tour["collect"]
    cost, short = supply_change(data, state, site, deliver, collect)
    totals["debt"] += debt_change(site, deliver, deliver * tour["early"]) if totals["overdraft"] else 0
    totals["debt"] += sign * tour["overload"]
    site["full_spare"] -= deliver
    site["opening_spare"] -= deliver * tour["early"]
    site["empties_spare"] += collect
    state.trucks[fleet["vehicle"]] -= sign
    state.fleet_tours[tour["fleet"]] += sign
    totals["cost"] += cost + sign * tour["cost"]
    totals["short"] += short
    totals["tours"] += sign
    if sign > 0 and is_on(state.shelving):
        _shelve_tour(state, number, fleet["site"])


@routine
def _shelve_tour(state: AnnealingState, number: int, site: int) -> None:
    """A visit stays on the shelves while its tour is edited."""
    shelving, totals, tour, legs = state.shelving, state.totals[0], state.tours[number], state.legs[number]
    for position in range(tour["size"]):
        if shelving.site_of[legs[position]["to"]] != site:
            shelve(shelving, totals, legs[position]["to"], site)
    if has_tight_opening(shelving, site) and not shelving.terms[0]["has_days"]:
        draw_tour(shelving, totals, legs, tour["size"], tour["early"] != 0)


@step
def leave_tour(state: AnnealingState, visit: int) -> None:
    state.tour_of[visit] = -1
    if is_on(state.shelving):
        shelve(state.shelving, state.totals[0], visit, -1)


@step
def span_of(stop: Record) -> Span:
    return time.of_stop(stop["earliest"], stop["latest"], stop["service"])


@step
def opening_span(data: AnnealingData, visit: int, k: int) -> Span:
    return time.of_stop(data.spans[visit, k, 0], data.spans[visit, k, 1], data.stops[visit]["service"])


@step
def serve(data: AnnealingData, ready: float, leg: float, visit: int) -> Span:
    """The clock after the visit, for a truck that can set out for it at `ready`."""
    stop = data.stops[visit]
    own = span_of(stop)
    if stop["span_counts"] > 1:
        own = opening_span(data, visit, hours.first_open(data.spans[visit], stop["span_counts"], ready + leg))
    return time.join(time.ready_at(ready), leg, own)


@step
def latest_start(data: AnnealingData, visit: int, leg: float, due: float) -> float:
    """Of the visit's service, so that the truck ends the leg after it by `due`."""
    stop = data.stops[visit]
    own = span_of(stop)
    if stop["span_counts"] > 1:
        k = hours.last_open(data.spans[visit], stop["span_counts"], due - leg - own.duration)
        own = opening_span(data, visit, k)
    return time.join(own, leg, time.due_by(due)).latest


@step
def load_of(stop: Record) -> Load[int]:
    return load.of_stop(stop["deliver"], stop["collect"])


@step
def load_before(leg: Record) -> Load[int]:
    return load.of_prefix(leg["collected_before"], leg["peak_before"])


@step
def load_after(leg: Record) -> Load[int]:
    return load.mirrored(load.of_prefix(leg["delivered_after"], leg["peak_after"]))


@routine
def refresh(data: AnnealingData, state: AnnealingState, number: int) -> bool:
    """Work out an unbooked tour's figures from its stops. False if it breaks a rule of its own."""
    tour, legs = state.tours[number], state.legs[number]
    fleet, size = data.fleets[tour["fleet"]], tour["size"]
    legs[size]["to"] = fleet["place"]
    carried, surcharges, km, here = load.NOTHING, 0.0, 0.0, fleet["place"]
    for position in range(size, -1, -1):
        leg = legs[position]
        if position < size:
            state.tour_of[leg["to"]] = number
            carried = load.join(load_of(data.stops[leg["to"]]), carried)
            surcharges += surcharge(data, leg["to"], tour["fleet"])
        leg["delivered_after"], leg["peak_after"] = carried.delivered, carried.peak
    carried = load.NOTHING
    for position in range(size + 1):
        leg = legs[position]
        leg["km"], leg["collected_before"], leg["peak_before"] = (
            data.km[here, leg["to"]],
            carried.collected,
            carried.peak,
        )
        km += leg["km"]
        if position < size:
            here, carried = leg["to"], load.join(carried, load_of(data.stops[leg["to"]]))
    departure = _time_legs(data, fleet, legs, size) if data.settings[0]["is_timed"] else np.inf
    tour["cost"] = of_tour(rates_of(fleet), km) + surcharges
    tour["deliver"], tour["collect"] = carried.delivered, carried.collected
    tour["early"], tour["overload"] = departure < fleet["late_start"], max(carried.peak - fleet["capacity"], 0)
    if fleet["max_kg"] < np.inf and not load.fits(
        weigh(data.stops, legs, size, state.weights[number]), fleet["max_kg"]
    ):
        return False
    return bool(departure >= fleet["start"] and load.fits(carried, room_of(state, fleet)))


@step
def _time_legs(data: AnnealingData, fleet: Record, legs: Records, size: int) -> float:
    """Returns the latest departure."""
    latest = legs[size]["latest"] = fleet["end"]
    for position in range(size - 1, -1, -1):
        visit = legs[position]["to"]
        latest = legs[position]["latest"] = latest_start(
            data, visit, data.minutes[visit, legs[position + 1]["to"]], latest
        )
    here, ready, ready_late = fleet["place"], fleet["start"], fleet["late_start"]
    for position in range(size + 1):
        leg = legs[position]
        leg["ready"], leg["ready_late"], there = ready, ready_late, leg["to"]
        if position < size:
            minutes, here, is_same = data.minutes[here, there], there, ready == ready_late
            ready = serve(data, ready, minutes, there).duration
            ready_late = ready if is_same else serve(data, ready_late, minutes, there).duration
    return float(latest - data.minutes[fleet["place"], legs[0]["to"]])


@routine
def begin_edit(data: AnnealingData, state: AnnealingState, number: int) -> None:
    """Unbook a tour for editing, and save it for undoing if this is its first edit in the turn."""
    tour, totals = state.tours[number], state.totals[0]
    if tour["saved_in"] != totals["turn"]:
        tour["saved_in"], saved = totals["turn"], state.saved_tours[totals["saved"]]
        saved[0], saved[1], saved[2] = number, tour["fleet"], tour["size"]
        for position in range(tour["size"]):
            state.saved_stops[totals["saved"], position] = state.legs[number, position]["to"]
        totals["saved"] += 1
    book(data, state, number, -1)


@step
def unassign(state: AnnealingState, visit: int) -> None:
    totals = state.totals[0]
    state.came_from[visit] = state.tours[state.tour_of[visit]]["fleet"]
    state.waiting[totals["waiting"]] = visit
    leave_tour(state, visit)
    totals["waiting"] += 1


@routine
def dissolve(data: AnnealingData, state: AnnealingState, number: int) -> None:
    """The tour's visits wait instead."""
    begin_edit(data, state, number)
    for position in range(state.tours[number]["size"]):
        unassign(state, state.legs[number, position]["to"])
    state.tours[number]["size"] = 0
