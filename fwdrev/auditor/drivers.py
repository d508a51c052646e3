"""The rules for named drivers. What is frozen is history, whoever drove it."""

from collections.abc import Iterator

from .evidence import Evidence, figure, type_in_words
from .tolerances import TOLERANCE_MIN


def driver(evidence: Evidence) -> Iterator[str]:
    """Where a site and type has drivers, each of its trucks has one who is at work. It bears that driver's id, so
    nobody has two."""
    staffed = {(own.site, own.type) for own in evidence.case.drivers}
    earlier = {truck.id: truck.driver for truck in evidence.rerun.trucks_out} if evidence.rerun else {}
    for day in evidence.truck_days:
        name, (site, kind) = day.tours[0].truck, day.kind
        if day.driver not in (None, name):
            yield f"{day} is driven by {day.driver}, and should have that id."
        if name in earlier and day.driver != earlier[name]:
            yield f"{day} has left with {earlier[name] or 'no named driver'}, but no longer says so."
        signs = day.kind in staffed, day.driver is not None  # one that left before the roster came or went goes on
        if not (day.new_tours and (all(signs) if day.is_out else any(signs))):
            continue
        if day.driver is None:
            yield f"{day} has no driver, but the trucks {type_in_words(kind)} at {site} need one."
        elif (own := evidence.at_work.get(day.driver)) is None or (own.site, own.type) != day.kind:
            yield f"{day} needs a driver who is at work at {site} on trucks {type_in_words(kind)}; {day.driver} is not."


def drivers_shift(evidence: Evidence) -> Iterator[str]:
    """The driver's hours hold besides the truck's."""
    for day in evidence.truck_days:
        if not day.new_tours or (own := evidence.at_work.get(day.driver or "")) is None:
            continue
        leaves_min, first_min, last_min = day.new_tours[0].depart_min, own.shift_start_min, own.shift_end_min
        if first_min is not None and leaves_min < first_min - TOLERANCE_MIN:
            yield f"{own.id} leaves at minute {figure(leaves_min)}, but starts work at {figure(first_min)}."
        if last_min is not None and day.end_min > last_min + TOLERANCE_MIN:
            yield f"{own.id} is last back at minute {figure(day.end_min)}, but ends work at {figure(last_min)}."
