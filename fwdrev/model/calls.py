"""What a plan does for each customer, once its cancellations are taken off."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Literal

from .plan import Cancellation, Plan, Stop, Unserved

Way = Literal["deliver", "collect"]
WAYS: tuple[Way, Way] = ("deliver", "collect")
Items = Counter[str]  # by product, which is "" where the order names none


@dataclass(slots=True)
class Share:
    """A customer's full units, or its empties."""

    planned: Items = field(default_factory=Items)
    unserved: Items = field(default_factory=Items)
    units_by_tour: Counter[str] = field(default_factory=Counter)  # in the order of the visits
    unserved_units: int = 0

    @property
    def planned_units(self) -> int:
        return self.units_by_tour.total()

    @property
    def ordered(self) -> Items:
        return self.planned + self.unserved


@dataclass(slots=True)
class Call:
    deliver: Share = field(default_factory=Share)
    collect: Share = field(default_factory=Share)

    def share(self, way: Way) -> Share:
        return self.deliver if way == "deliver" else self.collect

    @property
    def products(self) -> list[str]:
        return sorted(self.deliver.ordered | self.collect.ordered)

    @property
    def tours(self) -> list[str]:
        """Those that still have something to do here."""
        loads = self.deliver.units_by_tour, self.collect.units_by_tour
        return [tour for tour in loads[0] if loads[0][tour] or loads[1][tour]]


def calls_of(plan: Plan) -> dict[str, Call]:
    """For every customer on a tour or unserved."""
    calls: defaultdict[str, Call] = defaultdict(Call)
    visits = sorted(((tour, stop) for tour in plan.tours for stop in tour.stops), key=lambda each: each[1].start_min)
    for way in WAYS:
        for tour, stop in visits:
            share = calls[stop.customer].share(way)
            share.planned += _items(stop, way)
            share.units_by_tour[tour.id] += getattr(stop, way)
        for cancelled in plan.cancellations:
            share = calls[cancelled.customer].share(way)
            share.planned -= _items(cancelled, way)
            share.units_by_tour[cancelled.tour] -= getattr(cancelled, way)
        for missed in plan.unserved:
            share = calls[missed.customer].share(way)
            share.unserved += _items(missed, way)
            share.unserved_units += getattr(missed, way)
    return dict(calls)


def _items(load: Stop | Unserved | Cancellation, way: Way) -> Items:
    return Items({line.product: getattr(line, way) for line in load.lines} or {"": getattr(load, way)})
