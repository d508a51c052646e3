"""What a rerun cannot change any more, and what that leaves to plan."""

from collections import Counter
from dataclasses import dataclass, field

from ...model import Cancellation, Case, Rerun, Tour, Truck, TrunkTrip
from ..runtime.tolerances import DECIMALS


@dataclass(frozen=True)
class History:
    tours: tuple[Tour, ...] = ()
    trucks: tuple[Truck, ...] = ()  # of those tours, each with its day so far and the cost of that
    replenishments: tuple[TrunkTrip, ...] | None = None  # None while they have not left
    recoveries: tuple[TrunkTrip, ...] | None = None
    cancellations: tuple[Cancellation, ...] = ()
    delivered: Counter[str] = field(default_factory=Counter)  # by customer, of today's quantities
    collected: Counter[str] = field(default_factory=Counter)
    calls: Counter[str] = field(default_factory=Counter)
    open_tours: tuple[Tour, ...] = ()  # the previous plan's other tours

    @property
    def cost(self) -> float:
        trips = (self.replenishments or ()) + (self.recoveries or ())
        return (
            sum(tour.cost for tour in self.tours)
            + sum(truck.cost for truck in self.trucks)
            + sum(trip.cost for trip in trips)
        )


def history_of(case: Case, rerun: Rerun | None) -> History:
    if rerun is None:
        return History()
    previous, frozen = rerun.with_trucks, rerun.frozen_tours
    delivered, collected, calls = Counter[str](), Counter[str](), Counter[str]()
    cancellations = []
    for tour in frozen:
        for stop in tour.stops:
            name, customer = stop.customer, case.customer_by_id.get(stop.customer)
            deliver = min(stop.deliver, customer.deliver - delivered[name]) if customer else 0
            collect = min(stop.collect, customer.collect - collected[name]) if customer else 0
            delivered[name] += deliver
            collected[name] += collect
            calls[name] += 1
            if (deliver, collect) != (stop.deliver, stop.collect):
                full, empties = stop.deliver - deliver, stop.collect - collect
                cancellations.append(Cancellation(tour=tour.id, customer=name, deliver=full, collect=empties))
    frozen_ids = {tour.id for tour in frozen}
    return History(
        tours=tuple(tour.model_copy(update={"frozen": True}) for tour in frozen),
        trucks=tuple(_costed(case, truck) for truck in rerun.trucks_out),
        replenishments=_frozen(previous.replenishments) if rerun.is_past(0) else None,
        recoveries=_frozen(previous.recoveries) if rerun.is_past(case.settings.day.horizon_min) else None,
        cancellations=tuple(cancellations),
        delivered=delivered,
        collected=collected,
        calls=calls,
        open_tours=tuple(tour for tour in previous.tours if tour.id not in frozen_ids),
    )


def _costed(case: Case, truck: Truck) -> Truck:
    """By today's figures."""
    vehicle = next(
        (own for own in case.vehicle_types if (own.site, own.type) == (truck.site, truck.vehicle_type)), None
    )
    cost = vehicle.rules.day_cost + vehicle.rules.cost_per_hour * truck.paid_min / 60 if vehicle else 0.0
    return truck.model_copy(update={"cost": round(cost, DECIMALS)})


def _frozen(trips: tuple[TrunkTrip, ...]) -> tuple[TrunkTrip, ...]:
    return tuple(trip.model_copy(update={"frozen": True}) for trip in trips)
