"""The rule for a driver's break: when one is due, when it starts, and where there is room for it."""

import math
from collections.abc import Iterator
from itertools import pairwise

from .evidence import Drive, Evidence, figure
from .tolerances import TOLERANCE_MIN, lies_between
from .truck_days import TruckDay

Spell = tuple[float, float]  # the truck stands idle from the one minute to the other


def rest_break(evidence: Evidence) -> Iterator[str]:
    """A truck that is out for all of the break's window rests once, starting within it, at a stop or at its site."""
    drives = {id(drive.tour): drive for drive in evidence.drives if math.isfinite(drive.km)}
    for day, rules in evidence.days_to_judge:
        rest, start_min = rules.rest, day.break_start_min
        if rest is None or day.has_rested:
            continue
        window = f"between {figure(rest.start_min)} and {figure(rest.end_min)}"
        if start_min is None:
            if day.start_min < rest.start_min - TOLERANCE_MIN and day.end_min > rest.end_min + TOLERANCE_MIN:
                yield (
                    f"{day} is out from minute {figure(day.start_min)} to {figure(day.end_min)} and states no break;"
                    f" one of {figure(rest.minutes)} minutes must start {window}."
                )
        elif not lies_between(start_min, rest.start_min, rest.end_min):
            yield f"{day} starts its break at minute {figure(start_min)}; it must start {window}."
        elif all(id(tour) in drives for tour in day.new_tours):
            spells = [*_idle_at_the_site(day, rules.reload_min)]
            spells += [spell for tour in day.new_tours for spell in _idle_at_stops(evidence, drives[id(tour)])]
            if not any(lies_between(start_min, first, last - rest.minutes) for first, last in spells):
                yield (
                    f"{day} rests from minute {figure(start_min)} to {figure(start_min + rest.minutes)},"
                    " but its times do not leave it idle for that long at a stop or between two tours."
                )


def work_without_rest(evidence: Evidence) -> Iterator[str]:
    """No spell of work is longer than `break_after_min`: before the break, after it, or a whole day without one."""
    for day, rules in evidence.days_to_judge:
        if (rest := rules.rest) is None:
            continue
        spells = [(day.start_min, day.end_min)]
        if (break_min := day.break_start_min) is not None:
            spells = [(day.start_min, break_min), (break_min + rest.minutes, day.end_min)][day.has_rested :]
        for first, last in spells:
            if last - first > rest.after_min + TOLERANCE_MIN:
                yield (
                    f"{day} works from minute {figure(first)} to {figure(last)} without a break;"
                    f" the limit is {figure(rest.after_min)} minutes."
                )


def _idle_at_the_site(day: TruckDay, reload_min: float) -> Iterator[Spell]:
    """Before reloading, or after it."""
    for before, tour in pairwise(day.tours):
        yield before.return_min, tour.depart_min - reload_min
        yield before.return_min + reload_min, tour.depart_min


def _idle_at_stops(evidence: Evidence, drive: Drive) -> Iterator[Spell]:
    """Before each service and after it. A stop that states no arrival may be reached at any time that will do."""
    tour, free_min = drive.tour, drive.tour.depart_min
    for position, (stop, customer, leg) in enumerate(zip(tour.stops, drive.customers, drive.legs, strict=False)):
        if position:
            yield free_min, leg.last_departure(stop.start_min if stop.arrive_min is None else stop.arrive_min)
        yield (leg.arrival(free_min) if stop.arrive_min is None else stop.arrive_min), stop.start_min
        free_min = stop.start_min + evidence.service_min(customer, stop)
    yield free_min, drive.legs[-1].last_departure(tour.return_min)
