"""What a rerun cannot change any more, and what that leaves to plan."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model import Cancellation, Case, Customer, Line, Rerun, Stop, Tour, Truck, TrunkTrip
from ...model.costs import costed
from ...model.products import bulk_of
from ...model.rerun import broken_trucks
from .goods import Goods, products_of, stop_lines


class Pinned(NamedTuple):
    """Tours that have not left, but are settled before the search. Each is its truck's next."""

    tours: tuple[Tour, ...] = ()
    trucks: tuple[Truck, ...] = ()  # each with its day up to the last of them


@dataclass(frozen=True)
class History:
    tours: tuple[Tour, ...] = ()  # frozen or pinned
    trucks: tuple[Truck, ...] = ()  # of those tours, each with its day so far and the cost of that
    replenishments: tuple[TrunkTrip, ...] | None = None  # None while they have not left
    recoveries: tuple[TrunkTrip, ...] | None = None
    cancellations: tuple[Cancellation, ...] = ()
    delivered: Counter[str] = field(default_factory=Counter)  # by customer, of today's quantities
    collected: Counter[str] = field(default_factory=Counter)
    lines_left: dict[str, tuple[Line, ...]] = field(default_factory=dict)  # of those with lines and a frozen stop
    calls: Counter[str] = field(default_factory=Counter)
    open_tours: tuple[Tour, ...] = ()  # the previous plan's other tours
    broken_trucks: dict[str, tuple[str, str | None]] = field(default_factory=dict)  # the site and type of each

    @property
    def cost(self) -> float:
        trips = (self.replenishments or ()) + (self.recoveries or ())
        return (
            sum(tour.cost for tour in self.tours)
            + sum(truck.cost for truck in self.trucks)
            + sum(trip.cost for trip in trips)
        )

    def due(self, case: Case, customer: Customer) -> Goods:
        """What frozen tours leave to do, with its room rounded up."""
        if customer.id not in self.calls:
            return Goods(customer.deliver, customer.collect, customer.deliver_kg, customer.collect_kg, customer.lines)
        lines = self.lines_left.get(customer.id, ())
        items = lines if customer.lines else [Line("", *self.units_due(customer))]
        return Goods(*bulk_of(items, products_of(case, customer)), lines)

    def units_due(self, customer: Customer) -> tuple[int, int]:
        """Of its rounded totals."""
        return customer.deliver - self.delivered[customer.id], customer.collect - self.collected[customer.id]


def history_of(case: Case, rerun: Rerun | None, pinned: Pinned | None = None) -> History:
    if rerun is None:
        return History()
    previous, pinned = rerun.with_trucks, pinned or Pinned()
    kept = (*(tour.model_copy(update={"frozen": True}) for tour in rerun.frozen_tours), *pinned.tours)
    trucks = {truck.id: truck for truck in (*rerun.trucks_out, *pinned.trucks)}
    delivered, collected, calls = Counter[str](), Counter[str](), Counter[str]()
    cancellations, lines_left = [], dict[str, tuple[Line, ...]]()
    for tour in kept:
        for stop in tour.stops:
            name = stop.customer
            customer = case.customer_by_id.get(name) or Customer(id=name)
            if customer.lines:
                lines_left[name], surplus = _against_lines(case, stop, lines_left.get(name, customer.lines))
            else:
                surplus = _against_units(stop, customer.deliver - delivered[name], customer.collect - collected[name])
            delivered[name] += stop.deliver - surplus.deliver
            collected[name] += stop.collect - surplus.collect
            calls[name] += 1
            if not surplus.is_nothing:
                full, empties, lines = surplus.deliver, surplus.collect, stop_lines(surplus.lines)
                cancellations.append(
                    Cancellation(tour=tour.id, customer=name, deliver=full, collect=empties, lines=lines)
                )
    kept_ids = {tour.id for tour in kept}
    return History(
        tours=kept,
        trucks=costed(case, trucks.values(), kept),
        replenishments=_frozen(previous.replenishments) if rerun.is_past(0) else None,
        recoveries=_frozen(previous.recoveries) if rerun.is_past(case.settings.day.horizon_min) else None,
        cancellations=tuple(cancellations),
        delivered=delivered,
        collected=collected,
        lines_left=lines_left,
        calls=calls,
        open_tours=tuple(tour for tour in previous.tours if tour.id not in kept_ids),
        broken_trucks=broken_trucks(rerun.setbacks),
    )


def _against_units(stop: Stop, deliver: int, collect: int) -> Goods:
    """What a frozen stop lists beyond these units. Its products are known only where none of them is wanted."""
    lines = [Line(line.product, line.deliver * (not deliver), line.collect * (not collect)) for line in stop.lines]
    return Goods(max(stop.deliver - deliver, 0), max(stop.collect - collect, 0), lines=_listed(lines))


def _against_lines(case: Case, stop: Stop, due: tuple[Line, ...]) -> tuple[tuple[Line, ...], Goods]:
    """What is still due after a frozen stop, and what the stop lists beyond the order."""
    if not stop.lines:
        return _without_products(case, stop, due)
    wanted, kept, surplus = {line.product: line for line in due}, [], []
    for line in stop.lines:
        name, deliver, collect = wanted.get(line.product, Line(line.product, 0, 0))
        kept.append(own := Line(name, min(line.deliver, deliver), min(line.collect, collect)))
        surplus.append(Line(name, line.deliver - own.deliver, line.collect - own.collect))
        wanted[name] = Line(name, deliver - own.deliver, collect - own.collect)
    room = bulk_of(kept, case.products_of(stop.customer))
    full = max(stop.deliver - room.deliver, 0) * any(line.deliver for line in surplus)
    empties = max(stop.collect - room.collect, 0) * any(line.collect for line in surplus)
    return _listed(wanted.values()), Goods(full, empties, lines=_listed(surplus))


def _without_products(case: Case, stop: Stop, due: tuple[Line, ...]) -> tuple[tuple[Line, ...], Goods]:
    """A stop that was planned without them has an item for each unit, unless its units are just those of the order."""
    room, left = bulk_of(due, case.products_of(stop.customer)), []
    full = sum(line.deliver for line in due) if stop.deliver == room.deliver else stop.deliver
    empties = sum(line.collect for line in due) if stop.collect == room.collect else stop.collect
    for name, deliver, collect in due:
        left.append(Line(name, max(deliver - full, 0), max(collect - empties, 0)))
        full, empties = max(full - deliver, 0), max(empties - collect, 0)
    return _listed(left), Goods(full, empties)


def _listed(lines: Iterable[Line]) -> tuple[Line, ...]:
    return tuple(line for line in lines if line.deliver or line.collect)


def _frozen(trips: tuple[TrunkTrip, ...]) -> tuple[TrunkTrip, ...]:
    return tuple(trip.model_copy(update={"frozen": True}) for trip in trips)
