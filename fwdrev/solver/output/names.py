"""What tours and trucks are called. In a rerun they keep their names, and a name is never given to another."""

import re
from collections import Counter
from itertools import islice

from ...model import Tour, Truck
from ...model.costs import costed
from ...model.plan import TruckNames
from ..problem.day import Day
from ..problem.outings import TruckDay
from ..problem.routes import Route
from ..runtime.tolerances import DECIMALS


def with_names(
    day: Day, tours: list[Tour], days: list[list[Route]], timed: list[TruckDay]
) -> tuple[list[Tour], list[Truck]]:
    """`tours` follow the days' routes. Each has the id and truck of its predecessor, if it has one."""
    numbered = iter(_numbered(day, tours))
    own_tours = [list(islice(numbered, len(routes))) for routes in days]
    previous = {truck.id: truck for truck in day.rerun.with_trucks.trucks} if day.rerun else {}
    retired = {*day.history.broken_trucks, *(truck.id for truck in day.history.trucks)}
    trucks, names, named = (
        {truck.id: truck for truck in day.history.trucks},
        TruckNames([*previous, *retired, *day.case.driver_by_id]),
        list(day.history.tours),
    )
    drivers = _drivers(day, days, own_tours)
    for k in sorted(range(len(days)), key=lambda k: (own_tours[k][0].site, own_tours[k][0].depart_min)):
        own, break_start = own_tours[k], timed[k].break_start
        site, kind = own[0].site, own[0].vehicle_type
        so_far = day.vehicles.out.get(day.problem.fleets[days[k][0].fleet].vehicle)
        if so_far is None:
            unused = (t.truck for t in own if t.truck and t.truck not in trucks and t.truck not in retired)
            free = (name for name in unused if previous[name].vehicle_type == kind and not previous[name].driver)
            name, start = drivers.get(k) or next(free, None) or names.new(site), own[0].depart_min
            so_far = Truck(
                id=name, site=site, vehicle_type=kind, tours=(), start_min=start, end_min=start, driver=drivers.get(k)
            )
        trucks[so_far.id] = so_far.model_copy(
            update={
                "tours": so_far.tours + tuple(tour.id for tour in own),
                "end_min": own[-1].return_min,
                "break_start_min": so_far.break_start_min if break_start is None else round(break_start, DECIMALS),
            }
        )
        named += [tour.model_copy(update={"truck": so_far.id}) for tour in own]
    return sorted(named, key=_by_number), sorted(costed(day.case, trucks.values(), named), key=_by_number)


def _drivers(day: Day, days: list[list[Route]], tours: list[list[Tour]]) -> dict[int, str]:
    """By day. Within a crew, one who had these tours before goes first, and then one whose customers they are."""
    claims, drivers = [], dict[str, int]()
    for k, (routes, own) in enumerate(zip(days, tours, strict=True)):
        if crew := day.vehicles.crews.get(day.problem.fleets[routes[0].fleet].vehicle):
            before = Counter(tour.truck for tour in own)
            usual = Counter(day.case.usual_driver(stop.customer) for tour in own for stop in tour.stops)
            claims += [
                (-before[name], -usual[name], own[0].depart_min, k, rank, name) for rank, name in enumerate(crew)
            ]
    for *_, k, _, name in sorted(claims):
        if name not in drivers and k not in drivers.values():
            drivers[name] = k
    return {k: name for name, k in drivers.items()}


def _numbered(day: Day, tours: list[Tour]) -> list[Tour]:
    """New tours are numbered by site in order of departure, after any number that the previous plan used."""
    last, numbered = Counter[str](), tours.copy()
    for tour in (*day.rerun.previous.tours, *(own.planned for own in day.rerun.setbacks)) if day.rerun else ():
        if number := re.search(r"-([0-9]{1,9})$", tour.id):
            last[tour.site] = max(last[tour.site], int(number[1]))
    for k, tour in sorted(enumerate(tours), key=lambda entry: entry[1].depart_min):
        if not tour.id:
            last[tour.site] += 1
            numbered[k] = tour.model_copy(update={"id": f"{tour.site}-{last[tour.site]}"})
    return numbered


def _by_number(record: Tour | Truck) -> tuple[str, int, str]:
    return record.site, len(record.id), record.id
