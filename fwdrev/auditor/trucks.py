"""The rules that each truck's day must keep. What is frozen is history: it counts, but is not judged again."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from ..model.rerun import broken_trucks
from .evidence import Drive, Evidence, figure, type_in_words
from .tolerances import TOLERANCE_KM, TOLERANCE_MIN, UNNOTICED_DELAY_MIN


def fleet(evidence: Evidence) -> Iterator[str]:
    """A site sends only the types of truck that it has, and no more of each than its count less the broken."""
    listed = {tour.truck for tour in evidence.plan.tours}
    out = Counter(day.kind for day in evidence.truck_days if day.is_out)
    out += Counter(kind for name, kind in broken_trucks(evidence.plan.setbacks).items() if name not in listed)
    fresh = Counter(day.kind for day in evidence.truck_days if not day.is_out)
    for site, kind in dict.fromkeys((tour.site, tour.vehicle_type) for tour in evidence.new_tours):
        vehicle, sent = evidence.vehicles.get((site, kind)), out[site, kind] + fresh[site, kind]
        described = type_in_words(kind)
        if vehicle is None and site in evidence.case.site_by_id:
            yield f"{site} has no truck {described}."
        elif vehicle is not None and vehicle.count is not None and fresh[site, kind] and sent > vehicle.count:
            yield f"{site} sends {sent} trucks {described}, but has {vehicle.count}."


def tours_per_truck(evidence: Evidence) -> Iterator[str]:
    """A truck runs no more tours than its type may."""
    for day, rules in evidence.days_to_judge:
        if len(day.tours) > rules.tours_per_truck:
            yield f"{day} runs {len(day.tours)} tours; the limit is {figure(rules.tours_per_truck)}."


def reload(evidence: Evidence) -> Iterator[str]:
    """A truck leaves again only once it is back and reloaded. Traffic that is known now delays a frozen tour too."""
    frozen = {id(own.tour): own for own in evidence.drives_of(evidence.frozen_tours if evidence.case.traffic else ())}
    for day, rules in evidence.days_to_judge:
        ready_min = -math.inf
        for before, tour in pairwise(day.tours):
            drive = frozen.get(id(before))
            back_min = _return_in_traffic(evidence, drive, ready_min) if drive else before.return_min
            ready_min = back_min + rules.reload_min
            if not (before.frozen and tour.frozen) and tour.depart_min < ready_min - TOLERANCE_MIN:
                yield (
                    f"{day} leaves on tour {tour.id} at minute {figure(tour.depart_min)}, but is back from"
                    f" {before.id} at {figure(back_min)} and not reloaded before {figure(ready_min)}."
                )


def _return_in_traffic(evidence: Evidence, drive: Drive, ready_min: float) -> float:
    """At the soonest: nothing happens before its planned time."""

    def delayed(planned_min: float, minute: float) -> float:
        return minute if planned_min + UNNOTICED_DELAY_MIN < minute < math.inf else planned_min

    leaves_min = max(drive.tour.depart_min, ready_min)
    for stop, customer, leg in zip(drive.tour.stops, drive.customers, drive.legs, strict=False):
        leaves_min = delayed(stop.start_min, leg.arrival(leaves_min)) + evidence.service_min(customer, stop)
    return delayed(drive.tour.return_min, drive.legs[-1].arrival(leaves_min))


def shift(evidence: Evidence) -> Iterator[str]:
    """A truck leaves no earlier than its shift starts, and is last back no later than it ends."""
    for day, rules in evidence.days_to_judge:
        leaves_min, opens_min, closes_min = day.new_tours[0].depart_min, rules.shift_start_min, rules.shift_end_min
        if opens_min is not None and leaves_min < opens_min - TOLERANCE_MIN:
            yield f"{day} leaves at minute {figure(leaves_min)}; its shift starts at {figure(opens_min)}."
        if closes_min is not None and day.end_min > closes_min + TOLERANCE_MIN:
            yield f"{day} is last back at minute {figure(day.end_min)}; its shift ends at {figure(closes_min)}."


def longest_shift(evidence: Evidence) -> Iterator[str]:
    """The time from a truck's first departure to its last return is within the limit."""
    for day, rules in evidence.days_to_judge:
        worked_min = day.end_min - day.start_min
        if rules.max_shift_min is not None and worked_min > rules.max_shift_min + TOLERANCE_MIN:
            yield (
                f"{day} works {figure(worked_min)} minutes, from {figure(day.start_min)} to {figure(day.end_min)};"
                f" the limit is {figure(rules.max_shift_min)}."
            )


def max_km(evidence: Evidence) -> Iterator[str]:
    """Over a truck's whole day. The rule `cost` sees to it that the tours state their true km."""
    for day, rules in evidence.days_to_judge:
        km = sum(tour.km for tour in day.tours)
        if rules.max_km is not None and km > rules.max_km + TOLERANCE_KM:
            yield f"{day} drives {figure(km)} km; the limit is {figure(rules.max_km)}."


def max_stops(evidence: Evidence) -> Iterator[str]:
    """Over a truck's whole day. Each visit counts."""
    for day, rules in evidence.days_to_judge:
        stops = sum(len(tour.stops) for tour in day.tours)
        if rules.max_stops is not None and stops > rules.max_stops:
            yield f"{day} makes {stops} stops; the limit is {rules.max_stops}."
