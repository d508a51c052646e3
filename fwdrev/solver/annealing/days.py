"""Keeping a truck's day timed and booked while its tours change."""

import numpy as np

from ..rules import shift, time
from ..rules.shift import Shift, Stretch
from ..rules.time import Span
from ..runtime.arrays import Floats
from ..runtime.kernels import routine, step
from .rush import MINUTES, freeze, lay_out, minutes_now, shaped
from .shelving import draw_tour, early_lack, has_tight_opening
from .state import PREFIX, SUFFIX, AnnealingData, AnnealingState, Days, Rush
from .tours import begin_edit, book, dissolve, opening_span, refresh, span_of


@step
def shift_of(days: Days, vehicle: int) -> Shift:
    return _shift_in(days.shifts[vehicle])


@step
def _shift_in(row: Floats) -> Shift:
    first = row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8]
    return Shift(*first, row[9], row[10], row[11], row[12], row[13], row[14], row[15], row[16])


@step
def stretch_in(row: Floats) -> Stretch:
    return Stretch(Span(row[0], row[1], row[2]), Span(row[3], row[4], row[5]), row[6])


@step
def _store(row: Floats, stretch: Stretch) -> None:
    row[0], row[1], row[2] = stretch.plain
    row[3], row[4], row[5] = stretch.rested
    row[6] = stretch.longest


@step
def choose_span(data: AnnealingData, state: AnnealingState, days: Days, visit: int, k: int) -> None:
    choice, totals = days.choices[visit], days.totals[0]
    if choice["span"] == k:
        return
    if choice["saved_in"] != state.totals[0]["turn"]:
        choice["saved_in"], choice["before"] = state.totals[0]["turn"], choice["span"]
        days.saved_spans[totals["saved_spans"]] = visit
        totals["saved_spans"] += 1
    choice["span"] = k
    choice["service"], choice["earliest"], choice["latest"] = opening_span(data, visit, k)


@step
def save(state: AnnealingState, days: Days, number: int) -> None:
    """For undoing, if this is the truck's first change in the turn."""
    truck, totals = days.trucks[number], days.totals[0]
    if truck["saved_in"] != state.totals[0]["turn"]:
        truck["saved_in"], saved = state.totals[0]["turn"], days.saved_trucks[totals["saved"]]
        saved[0], saved[1], saved[2] = number, truck["vehicle"], truck["size"]
        for rank in range(truck["size"]):
            days.saved_outings[totals["saved"], rank] = days.outings[number, rank]
        totals["saved"] += 1


@step
def book_truck(state: AnnealingState, days: Days, number: int, sign: int) -> None:
    truck = days.trucks[number]
    if truck["booked"] != (sign > 0):
        truck["booked"] = sign > 0
        state.totals[0]["cost"] += sign * truck["cost"]
        state.sites[days.site[truck["vehicle"]]]["opening_spare"] -= sign * truck["early_load"]
        days.free[truck["vehicle"]] -= sign
        days.free[days.garage[truck["vehicle"]]] -= sign * (days.garage[truck["vehicle"]] != truck["vehicle"])


@routine
def attach(state: AnnealingState, days: Days, tour: int, number: int, slot: int, late: bool) -> None:
    save(state, days, number)
    truck, outings = days.trucks[number], days.outings[number]
    for rank in range(truck["size"], slot, -1):
        outings[rank] = outings[rank - 1]
    outings[slot]["tour"], outings[slot]["late"], outings[slot]["early"] = tour, late, not late
    truck["size"], days.truck_of[tour] = truck["size"] + 1, number


@routine
def settle(data: AnnealingData, state: AnnealingState, days: Days, number: int) -> bool:
    """Time and book the day, less the tours that are empty or have left it. If it is impossible it stays unbooked."""
    save(state, days, number)
    book_truck(state, days, number, -1)
    truck, outings, kept = days.trucks[number], days.outings[number], 0
    for rank in range(truck["size"]):
        tour = outings[rank]["tour"]
        if days.truck_of[tour] == number and state.tours[tour]["size"]:
            outings[kept] = outings[rank]
            kept += 1
        elif days.truck_of[tour] == number:
            days.truck_of[tour] = -1
    truck["size"] = kept
    if not kept:
        return True
    rules = shift_of(days, truck["vehicle"])
    day, work = _time_forward(data, state, days, None, number, rules)
    is_within_limits = kept <= rules.max_tours and shift.keeps_limits(rules, truck["km"], truck["stops"])
    if day.duration > rules.max_duration or not is_within_limits:
        return False
    duration, work = _duration(data, state, days, state.rush, number, rules, day, work)
    truck["cost"], truck["idle"] = shift.cost(rules, duration), max(duration, rules.paid_from) - work
    if truck["cost"] < np.inf:
        book_truck(state, days, number, 1)
    return bool(truck["booked"])


@step
def _duration(
    data: AnnealingData,
    state: AnnealingState,
    days: Days,
    rush: Rush | None,
    number: int,
    rules: Shift,
    day: Span,
    work: float,
) -> tuple[float, float]:
    """Of a day that has been timed forward, with its break if it needs one; and its minutes of work."""
    if rush is None:
        duration = _time_backward(data, state, days, None, number, rules, shift.needs_break(rules, day))
        return duration if shift.needs_break(rules, day) else day.duration, work
    return _duration_in_traffic(data, state, days, rush, number, rules)


@routine
def _duration_in_traffic(
    data: AnnealingData, state: AnnealingState, days: Days, rush: Rush, number: int, rules: Shift
) -> tuple[float, float]:
    """The best day without a break gives each leg its time. The summaries of those then find the break its place."""
    size, unrested = (
        lay_out(data, state, days, rush, number, rules),
        _shift_in(rush.unrested[days.trucks[number]["vehicle"]]),
    )
    shape = shaped(rush, size, unrested, 0)
    if shape.cost == np.inf:
        return np.inf, 0.0
    freeze(state, days, rush, number, size, unrested, shape)
    day, work = _time_forward(data, state, days, rush, number, rules)
    _time_backward(data, state, days, rush, number, rules, False)
    estimate = day.duration
    if shift.needs_break(rules, Span(shape.end - shape.start, shape.start, shape.start)):
        shape = shaped(rush, size, rules, 0)
    if shape.cost == np.inf or shift.needs_break(rules, day):
        place, with_break = _best_rest(state, days, rush, number, rules)
        rested = shaped(rush, size, rules, place) if place else shape
        if rested.cost < shape.cost:
            shape, estimate = rested, with_break
    rush.excess[number] = shape.end - shape.start - estimate
    return shape.end - shape.start, work + rush.excess[number]


@step
def _best_rest(state: AnnealingState, days: Days, rush: Rush, number: int, rules: Shift) -> tuple[int, float]:
    """The step of the course before which a break makes the day shortest, and that length."""
    size, best, least, leg_step = days.trucks[number]["size"], 0, np.inf, 3 if shift.is_out(rules) else 1
    for rank in range(size):
        tour = days.outings[number, rank]["tour"]
        for position in range(state.tours[tour]["size"] + 1):
            around, leg = days.around_legs[tour, position], rush.driven[tour, position, MINUTES]
            prefix, suffix = stretch_in(around[PREFIX]).plain, stretch_in(around[SUFFIX]).plain
            duration = shift.with_break(rules, prefix, 0.0, leg, suffix).duration
            if duration < least and leg_step > 1:
                best, least = leg_step - (position == 0), duration
            duration = shift.with_break(rules, prefix, leg, 0.0, suffix).duration
            if duration < least and (rank + 1 < size or position < state.tours[tour]["size"]):
                best, least = leg_step + 1, duration
            leg_step += 2
        leg_step += 1
    return best, least


@routine
def settle_or_empty(data: AnnealingData, state: AnnealingState, days: Days, number: int) -> None:
    if not settle(data, state, days, number):
        for rank in range(days.trucks[number]["size"]):
            dissolve(data, state, days.outings[number, rank]["tour"])
        settle(data, state, days, number)


@step
def km_of(state: AnnealingState, tour: int) -> float:
    km = 0.0
    for position in range(state.tours[tour]["size"] + 1):
        km += state.legs[tour, position]["km"]
    return km


@routine
def enlist(data: AnnealingData, state: AnnealingState, days: Days, tour: int, vehicle: int) -> None:
    """Give the tour to another crew of its garage, whose trucks are just like its own."""
    if data.fleets[state.tours[tour]["fleet"]]["vehicle"] != vehicle:
        begin_edit(data, state, tour)
        state.tours[tour]["fleet"] = days.fleet_of[vehicle]
        refresh(data, state, tour)
        book(data, state, tour, 1)


@step
def lacks_opening_stock(state: AnnealingState, tour: int, site: int) -> bool:
    """Of some product."""
    if not has_tight_opening(state.shelving, site):
        return False
    return early_lack(state.shelving, state.totals[0], state.legs[tour], state.tours[tour]["size"], -1, site) > 0


@step
def _time_forward(
    data: AnnealingData, state: AnnealingState, days: Days, rush: Rush | None, number: int, rules: Shift
) -> tuple[Span, float]:
    """The whole day without a break, and its minutes of work. A tour that the opening stock cannot load turns late.
    In traffic, that is settled first, at the quickest times."""
    truck, prefix = days.trucks[number], shift.first_prefix(rules)
    opening, day, work = state.sites[days.site[truck["vehicle"]]]["opening_spare"], time.NEVER, prefix.plain.duration
    truck["early_load"], soonest, site = 0, days.soonest[truck["vehicle"]], days.site[truck["vehicle"]]
    truck["km"], truck["stops"] = 0.0, 0
    for rank in range(truck["size"]):
        _store(days.around_slots[number, rank, PREFIX], prefix)
        outing = days.outings[number, rank]
        tour, legs, around = state.tours[outing["tour"]], state.legs[outing["tour"]], days.around_legs[outing["tour"]]
        if rush is None:
            could_be_early = max(time.end(prefix.plain), soonest[0]) < soonest[1]
            outing["late"] |= could_be_early and truck["early_load"] + tour["deliver"] > opening
            if could_be_early and not (outing["late"] or outing["early"]):
                outing["late"] = lacks_opening_stock(state, outing["tour"], site)
            outing["early"] = could_be_early and not outing["late"]
            if has_tight_opening(state.shelving, site):
                draw_tour(state.shelving, state.totals[0], legs, tour["size"], outing["early"] != 0)
        truck["early_load"] += tour["deliver"] * outing["early"]
        truck["stops"] += tour["size"]
        truck["km"] += km_of(state, outing["tour"]) if rules.max_km < np.inf else 0.0
        prefix = shift.leave(prefix, soonest[outing["late"]])
        here = home = data.fleets[tour["fleet"]]["place"]
        for position in range(tour["size"] + 1):
            _store(around[position, PREFIX], prefix)
            is_back = position == tour["size"]
            there = home if is_back else legs[position]["to"]
            stop = shift.reloading(rules) if is_back else span_of(days.choices[there])
            leg = minutes_now(data, rush, outing["tour"], position, here, there)
            if is_back:
                day = time.join(prefix.plain, leg, time.due_by(rules.end))
            prefix, here, work = shift.append(rules, prefix, leg, stop), there, work + leg + stop.duration
    _store(days.around_slots[number, truck["size"], PREFIX], prefix)
    return day, work - rules.reload


@step
def _time_backward(
    data: AnnealingData,
    state: AnnealingState,
    days: Days,
    rush: Rush | None,
    number: int,
    rules: Shift,
    needs_break: bool,
) -> float:
    """The day's least duration with a break, if it needs one."""
    size, suffix, least, onward = days.trucks[number]["size"], shift.last_suffix(rules), np.inf, 0.0
    for rank in range(size - 1, -1, -1):
        outing = days.outings[number, rank]
        tour, legs, around = state.tours[outing["tour"]], state.legs[outing["tour"]], days.around_legs[outing["tour"]]
        there = home = data.fleets[tour["fleet"]]["place"]
        for position in range(tour["size"], -1, -1):
            here, is_back = legs[position - 1]["to"] if position else home, position == tour["size"]
            leg = minutes_now(data, rush, outing["tour"], position, here, there)
            if not is_back or rank + 1 < size:
                stop = shift.reloading(rules) if is_back else span_of(days.choices[there])
                if needs_break:
                    prefix = stretch_in(around[position, PREFIX]).plain
                    least = min(least, shift.with_break_at(rules, prefix, leg, stop, onward, suffix.plain))
                suffix = shift.prepend(rules, stop, onward, suffix)
            _store(around[position, SUFFIX], suffix)
            there, onward = here, leg
        _store(days.around_slots[number, rank + 1, SUFFIX], stretch_in(around[tour["size"], SUFFIX]))
        suffix, onward = (
            shift.leaving(days.soonest[days.trucks[number]["vehicle"], outing["late"]], onward, suffix),
            0.0,
        )
    _store(days.around_slots[number, 0, SUFFIX], shift.prepend(rules, shift.reloading(rules), 0.0, suffix))
    if needs_break and shift.is_out(rules):
        least = min(
            least, shift.with_break_at(rules, shift.beginning(rules), 0.0, shift.reloading(rules), 0.0, suffix.plain)
        )
    return least


@routine
def undo_days(data: AnnealingData, state: AnnealingState, days: Days | None) -> None:
    """Once the tours are as they were."""
    if days is None:
        return
    for visit in days.saved_spans[: days.totals[0]["saved_spans"]]:
        choose_span(data, state, days, visit, days.choices[visit]["before"])
    for k in range(days.totals[0]["saved"]):
        number = days.saved_trucks[k, 0]
        book_truck(state, days, number, -1)
        for rank in range(days.trucks[number]["size"]):
            days.truck_of[days.outings[number, rank]["tour"]] = -1
    for k in range(days.totals[0]["saved"]):
        number = days.saved_trucks[k, 0]
        days.trucks[number]["vehicle"], days.trucks[number]["size"] = days.saved_trucks[k, 1], days.saved_trucks[k, 2]
        for rank in range(days.trucks[number]["size"]):
            days.outings[number, rank] = days.saved_outings[k, rank]
            days.truck_of[days.outings[number, rank]["tour"]] = number
        settle(data, state, days, number)
