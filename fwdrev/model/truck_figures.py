"""How a plan's trucks spend their paid time."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, Self

from .case import Case
from .costs import strangers
from .driver import Driver
from .plan import Plan, Tour, Truck
from .truck_rules import TruckRules

LONG_WAIT_MIN = 60
_LONG_DAY_MIN = 360
_TOLERANCE_MIN = 1e-3


@dataclass(frozen=True, slots=True, kw_only=True)
class BreakTaken:
    start_min: float
    end_min: float
    place: Literal["before_stop", "after_stop", "site"]
    tour: str  # at the site, the tour before it
    stop: int | None = None  # counts from 1


@dataclass(frozen=True, slots=True, kw_only=True)
class DoorWait:
    tour: Tour
    stop: int  # counts from 1
    minutes: float  # from arrival to service, less a break

    @property
    def is_long(self) -> bool:
        return round(self.minutes) > LONG_WAIT_MIN


@dataclass(frozen=True, slots=True, kw_only=True)
class TruckDay:
    id: str
    tours: tuple[Tour, ...]  # in order of departure
    rules: TruckRules
    cost: float
    rest: BreakTaken | None
    door_waits: tuple[DoorWait, ...]
    site_waiting_min: float  # between tours, less reloading and a break
    driver: Driver | None = None
    regular_visits: int = 0  # to customers whose usual driver is at work
    stranger_visits: int = 0  # of those, to another driver's

    @property
    def site(self) -> str:
        return self.tours[0].site

    @property
    def vehicle_type(self) -> str | None:
        return self.tours[0].vehicle_type

    @property
    def start_min(self) -> float:
        return self.tours[0].depart_min

    @property
    def end_min(self) -> float:
        return self.tours[-1].return_min

    @property
    def out_min(self) -> float:
        return self.end_min - self.start_min

    @property
    def paid_min(self) -> float:
        return max(self.out_min, self.rules.min_paid_min)

    @property
    def overtime_min(self) -> float:
        return self.rules.overtime_min(self.out_min)

    @property
    def lacks_break(self) -> bool:
        """A break is set and the day is long, yet it lies so that none is due. Wages make the search prefer that."""
        is_by_window = self.rules.rest is not None and self.rules.rest.after_min == math.inf
        return is_by_window and self.rest is None and round(self.out_min) > _LONG_DAY_MIN

    @property
    def waiting_min(self) -> float:
        return self.site_waiting_min + math.fsum(wait.minutes for wait in self.door_waits)


@dataclass(frozen=True, slots=True, kw_only=True)
class TruckFigures:
    trucks: int
    paid_hours: float
    waiting_hours: float
    cost: float  # day costs, wages and the price of strangers
    overtime_hours: float = 0
    shortest_hours: float = 0  # that any of them is out
    longest_hours: float = 0
    regular_visits: int = 0
    stranger_visits: int = 0

    @property
    def usual_share(self) -> float | None:
        """Of the visits to customers whose usual driver is at work, those that this driver makes."""
        return 1 - self.stranger_visits / self.regular_visits if self.regular_visits else None

    @classmethod
    def of(cls, trucks: Iterable[TruckDay]) -> Self:
        days = list(trucks)
        return cls(
            trucks=len(days),
            paid_hours=math.fsum(day.paid_min for day in days) / 60,
            waiting_hours=math.fsum(day.waiting_min for day in days) / 60,
            cost=math.fsum(day.cost for day in days),
            overtime_hours=math.fsum(day.overtime_min for day in days) / 60,
            shortest_hours=min((day.out_min for day in days), default=0) / 60,
            longest_hours=max((day.out_min for day in days), default=0) / 60,
            regular_visits=sum(day.regular_visits for day in days),
            stranger_visits=sum(day.stranger_visits for day in days),
        )


def truck_figures(case: Case, plan: Plan) -> TruckFigures:
    return TruckFigures.of(truck_days(case, plan))


def truck_days(case: Case, plan: Plan) -> list[TruckDay]:
    """In order of first departure. A tour that names no truck has one of its own."""
    plan = plan.with_all_trucks()
    listed = {truck.id: truck for truck in plan.trucks}
    tours_of: dict[str, list[Tour]] = {}
    for tour in sorted(plan.tours, key=lambda tour: tour.depart_min):
        tours_of.setdefault(str(tour.truck), []).append(tour)
    return [truck_day(case, name, tours, listed.get(name)) for name, tours in tours_of.items()]


def truck_day(case: Case, name: str, tours: list[Tour], listed: Truck | None) -> TruckDay:
    site, kind, driver = tours[0].site, tours[0].vehicle_type, listed.driver if listed else None
    rules, rest = own.rules if (own := case.vehicle_by_kind.get((site, kind))) else TruckRules(), None
    if listed and listed.break_start_min is not None and rules.rest:
        rest = _break_taken(tours, listed.break_start_min, rules.rest.minutes)
    gaps = (_less_break(earlier.return_min, later.depart_min, rest) for earlier, later in pairwise(tours))
    return TruckDay(
        id=name,
        tours=tuple(tours),
        rules=rules,
        cost=listed.cost if listed else 0,
        rest=rest,
        door_waits=tuple(wait for tour in tours for wait in _door_waits(tour, rest)),
        site_waiting_min=math.fsum(max(0, gap - rules.reload_min) for gap in gaps),
        driver=case.driver_by_id.get(driver) or Driver(id=driver, site=site, type=kind) if driver else None,
        regular_visits=strangers(case, None, tours),
        stranger_visits=strangers(case, driver, tours),
    )


def _break_taken(tours: list[Tour], start_min: float, minutes: float) -> BreakTaken:
    """A plan gives only the break's start. It is taken where the truck last arrived before that."""
    begun, end_min = start_min + _TOLERANCE_MIN, start_min + minutes
    tour = next((tour for tour in reversed(tours) if tour.depart_min <= begun), tours[0])
    if tour.return_min <= begun:
        return BreakTaken(start_min=start_min, end_min=end_min, place="site", tour=tour.id)
    arrivals = (stop.start_min - minutes if stop.arrive_min is None else stop.arrive_min for stop in tour.stops)
    number = max(1, sum(arrival <= begun for arrival in arrivals))
    is_before = begun < tour.stops[number - 1].start_min
    place: Literal["before_stop", "after_stop"] = "before_stop" if is_before else "after_stop"
    return BreakTaken(start_min=start_min, end_min=end_min, place=place, tour=tour.id, stop=number)


def _door_waits(tour: Tour, rest: BreakTaken | None) -> Iterator[DoorWait]:
    for number, stop in enumerate(tour.stops, 1):
        minutes = 0 if stop.arrive_min is None else _less_break(stop.arrive_min, stop.start_min, rest)
        if minutes > _TOLERANCE_MIN:
            yield DoorWait(tour=tour, stop=number, minutes=minutes)


def _less_break(start_min: float, end_min: float, rest: BreakTaken | None) -> float:
    resting = max(0, min(end_min, rest.end_min) - max(start_min, rest.start_min)) if rest else 0
    return end_min - start_min - resting
