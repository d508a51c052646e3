"""Tours by name, so that those of one day can start the search of a day much like it."""

from collections.abc import Sequence
from typing import NamedTuple

from .day import Day
from .routes import Draft, Route, by_truck


class Sketch(NamedTuple):
    site: str
    vehicle_type: str | None
    driver: str | None  # one of its crew
    calls: tuple[tuple[str, int], ...]  # each customer, and which of its visits
    late: bool


Sketches = tuple[tuple[Sketch, ...], ...]  # by truck


def sketches_of(day: Day, routes: Sequence[Route]) -> Sketches:
    def sketch(route: Route) -> Sketch:
        vehicle = day.vehicles.types[number := day.problem.fleets[route.fleet].vehicle]
        driver = next(iter(day.vehicles.crews.get(number, ())), None)
        calls = tuple((day.case.customers[day.calls[k].position].id, day.calls[k].part) for k in route.visits)
        return Sketch(vehicle.site, vehicle.type, driver, calls, not route.early)

    return tuple(tuple(map(sketch, truck)) for truck in by_truck(routes))


def drafts_from(day: Day, trucks: Sketches) -> list[Draft]:
    """Without the visits that the day lacks."""
    if not trucks:
        return []
    fleets, drafts = day.fleet_named, list[Draft]()
    number = {(day.case.customers[call.position].id, call.part): k for k, call in enumerate(day.calls)}
    for truck in trucks:
        first = len(drafts)
        for site, kind, driver, calls, late in truck:
            if (fleet := fleets.get((site, kind, driver))) is not None:
                able = set(day.problem.fleets[fleet].visits.tolist())
                if visits := [number[call] for call in calls if number.get(call) in able]:
                    drafts.append(Draft(fleet, visits, len(drafts) - first, late))
    return drafts
