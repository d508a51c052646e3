"""The annealing kernel's arrays, and the steps that keep a changing set of tours consistent."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..rules import hours, load, time
from ..rules.cost import Rates, of_tour
from ..rules.load import Load
from ..rules.time import Span
from ..rules.traffic import Course
from ..runtime.arrays import Bools, Floats, Ints, Record, Records, record_type
from ..runtime.kernels import routine, step
from .shelving import Shelving, draw_tour, has_tight_opening, is_on, shelve
from .staircase import trucks_for
from .weights import weigh

DRAWS = 20  # at random, where a move looks for a tour or for visits that suit it
STOP = record_type(
    f8="earliest latest service remoteness wages deliver_kg collect_kg prize",
    i8="deliver collect worth",
    i4="span_counts tier",
)
# Its tours leave from `start` on, or from `late_start` if they wait for the stock, and are back by `end`.
FLEET = record_type(f8="per_tour per_km max_kg start late_start end", i8="place site vehicle capacity keeps")
SETTINGS = record_type(f8="truckload per_short", i8="is_timed")
# A site's full units and empties: `spare` is what is left, which may go negative down to -`credit` at `price` a truck.
SITE = record_type(
    f8="full_price empties_price", i8="full_spare full_credit empties_spare empties_credit opening_spare"
)
# Leg p leads to stop p, or home. It starts at `ready` (`ready_late` if the tour waits for the replenishment), and
# must arrive by `latest`. The rest is the load of the stops before it, and of those from its end on.
LEG = record_type(f8="km ready ready_late latest", i4="to collected_before peak_before delivered_after peak_after")
TOUR = record_type(f8="cost", i8="fleet size deliver collect overload early booked saved_in seen_in")
# A site may go `overdraft` units beyond its stock, and a truck `overload` beyond its room. `debt` is how far all have,
# at `per_debt` a unit. `missing` is the part of `short` that the shelves lack of full items.
TOTALS = record_type(
    f8="cost sharpness per_debt",
    i8="short missing debt overdraft overload tours waiting saved turn insertion same_sites",
    u8="random",
)


# `idle` is the time that a truck could work more at no cost. Its `km` count under a limit alone.
TRUCK = record_type(f8="cost idle km", i8="vehicle size stops early_load booked saved_in")
# A tour in its truck's day. It is `late` if it waits for the replenishment, and `early` if it could leave before that.
OUTING = record_type(i4="tour late early")
# `truck`, `slot` and `late` say where the next tour without a truck is to go, and `span` when the next visit is.
DAY_TOTALS = record_type(i8="saved saved_spans trucks truck slot late span")
# The opening span that a visit has in its truck's day, and the one that it had before turn `saved_in`.
CHOICE = record_type(f8="earliest latest service", i8="span before saved_in")
NEW_TRUCK, ANY_TRUCK = -1, -2
PREFIX, SUFFIX = 0, 1


class Days(NamedTuple):
    """The trucks' days. With these, the tours themselves take no truck and no opening stock."""

    shifts: Floats  # [vehicle, field]
    site: Ints  # by vehicle
    soonest: Floats  # [vehicle, whether the tour waits for the stock]
    free: Ints  # by vehicle
    garage: Ints  # by vehicle: where the trucks are counted that it shares with other drivers; or itself
    next_crew: Ints  # by vehicle: round those of its garage
    fleet_of: Ints  # by vehicle
    choices: Records  # by visit
    saved_spans: Ints  # the visits whose choice this turn has changed
    trucks: Records
    outings: Records  # [truck, rank]
    truck_of: Ints  # by tour; -1 while it has none
    around_legs: Floats  # [tour, position, prefix or suffix, field]: the day before the leg, and after it
    around_slots: Floats  # [truck, rank, ...]: the same for a new tour of that rank
    totals: Records
    saved_trucks: Ints  # [k]: truck, vehicle and size before this turn
    saved_outings: Records
    homeless: Ints  # the tours of a truck that is being emptied
    first_outings: Ints  # [tour]: its rank and whether it is late, in the plan to start from


class Rush(NamedTuple):
    """Traffic. The days' summaries then hold each leg's time as it is driven now, and so only estimate a change."""

    minutes: Floats  # the usual ones, where `AnnealingData` has the quickest
    road_class: NDArray[np.int32]
    unrested: Floats  # as `Days.shifts`, but needing no break
    course: Course  # room for one truck's day
    times: Floats  # and for its times
    driven: Floats  # [tour, position, (when the leg begins, its minutes)]
    excess: Floats  # by truck: how much longer its day is than its summaries say
    newcomer: Ints  # the one visit that is being inserted, or -1


class AnnealingData(NamedTuple):
    """What does not change. Places are the visits, then the fleets' sites."""

    km: Floats
    km_into: Floats  # [to, from], so that an insertion reads along a row
    minutes: Floats
    stops: Records
    spans: Floats  # [visit, k, (opens, closes)]
    neighbours: NDArray[np.int32]  # nearest first, starting with the visit itself
    fleets: Records
    allowed: Bools  # [visit, fleet]
    surcharges: Floats  # the same; empty where there are none
    option_start: Ints  # the fleets of each visit, as a list
    options: Ints
    settings: Records


class AnnealingState(NamedTuple):
    legs: Records  # [tour, position]
    weights: Records  # the same
    tours: Records
    tour_of: Ints  # by visit; -1 while it waits
    came_from: Ints  # by waiting visit: its last fleet
    waiting: Ints
    sites: Records
    trucks: Ints  # left, by vehicle type
    fleet_tours: Ints
    totals: Records
    saved_tours: Ints  # [k]: tour, fleet and size before this turn
    saved_stops: NDArray[np.int32]
    shelving: Shelving  # where it is on, `sites` have plenty
    days: Days | None  # None: each tour has a truck of its own, and the kernel is compiled without the rest
    rush: Rush | None  # the same


@step
def uniform(state: AnnealingState) -> float:
    """Xorshift, since Numba's own generator is shared by whatever runs on the thread."""
    totals = state.totals[0]
    bits = totals["random"]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    totals["random"] = bits
    return float((bits >> np.uint64(11)) * 2.0**-53)


@step
def pick(state: AnnealingState, count: int) -> int:
    return int(uniform(state) * count)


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
