"""From the customers' quantities to visits: one for each, or more for one who fills more than a truck."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...model import Case, Customer, Stop
from ...model.case import MAX_LOADS
from ..runtime.arrays import Bools, Ints, floats, ints
from .goods import Goods, Size, lines_of, rounded_once, together
from .history import History
from .load_sizes import LoadSizes, service_min
from .openings import spans_of
from .problem import ANYONE, NO_ONE, Visits
from .splitting import Run, adding_up


class Call(NamedTuple):
    """One visit, in the case's terms."""

    position: int  # of its customer
    goods: Goods
    part: int  # which of its customer's visits this is
    parts: int
    previous_tour: int = -1


@dataclass(frozen=True, eq=False)
class Orders:
    """What is due, as visits."""

    calls: list[Call] = field(default_factory=list)
    excess: list[Call] = field(default_factory=list)  # for each customer, all that lies beyond MAX_LOADS
    oversize: set[int] = field(default_factory=set)  # by position, the customers who fill more than a truck
    unsettled: set[int] = field(default_factory=set)  # those whose parts might change with more stock, trucks or time

    def chosen(self, which: Bools) -> list[Call]:
        return list(compress(self.calls, which.tolist()))


def orders_of(case: Case, history: History, sizes: LoadSizes, cut: Mapping[int, Sequence[Goods]]) -> Orders:
    """By position, `cut` has the parts that take the place of what is due. They stay apart only if they must."""
    orders, previous_stops = Orders(), defaultdict[str, list[tuple[Stop, int]]](list)
    for number, tour in enumerate(history.open_tours):
        for stop in tour.stops:
            previous_stops[stop.customer].append((stop, number))
    for position, customer in enumerate(case.customers):
        parts = [own for own in cut.get(position, ()) if not own.is_nothing]
        products = case.products_of(customer.id)
        due = rounded_once(together(parts, customer), products) if position in cut else history.due(case, customer)
        if due.is_nothing:
            continue
        previous = sorted(previous_stops.get(customer.id, []), key=lambda entry: (entry[0].part, entry[1]))
        runs = [Run(due, 1, None)]
        if sizes.is_oversize(customer, due):
            runs, is_settled = sizes.choose(position, due)
            before = [rounded_once(Goods(0, 0, lines=lines_of(stop.lines)), products) for stop, _ in previous]
            runs = _as_before(customer, runs, before) or _as_before(customer, runs, parts) or runs
            orders.oversize.add(position)
            orders.unsettled.update([] if is_settled else [position])
        if customer.lines and not case.by_product:
            runs = adding_up(runs, products, *history.units_due(customer))
        _add(orders, position, customer, runs, history.calls[customer.id], [number for _, number in previous])
    return orders


def _as_before(customer: Customer, runs: list[Run], parts: list[Goods]) -> list[Run]:
    """These earlier parts, if they will do as well: items can be packed in many ways."""
    if not customer.lines or not parts or len(parts) > sum(run.times for run in runs):
        return []
    size = runs[0].size or Size(0)
    due = together((run.goods.times(run.times) for run in runs), customer)
    known = {line.product for line in due.lines}
    will_do = all(part.lines and known.issuperset(line.product for line in part.lines) for part in parts)
    will_do = will_do and all(map(size.takes, parts)) and together(parts, customer).lines == due.lines
    return [Run(part, 1, size) for part in parts] if will_do else []


def _add(orders: Orders, position: int, customer: Customer, runs: list[Run], done: int, tours: list[int]) -> None:
    count, made, beyond = sum(run.times for run in runs), 0, []
    for goods, times, _ in runs:
        listed = min(times, MAX_LOADS - made)
        orders.calls.extend(
            Call(position, goods, done + part + 1, done + count, tours[part] if part < len(tours) else -1)
            for part in range(made, made + listed)
        )
        made += listed
        beyond += [goods.times(times - listed)] if times > listed else []
    if beyond:
        orders.excess.append(Call(position, together(beyond, customer), made + 1, count))


def as_visits(case: Case, calls: Sequence[Call], vehicle_of: Mapping[str, int]) -> Visits:
    """`vehicle_of` is by driver."""
    customers = [case.customers[call.position] for call in calls]
    deliver, collect = ints([call.goods.deliver for call in calls]), ints([call.goods.collect for call in calls])
    units = deliver + collect
    usual = [case.usual_driver(who.id) if case.settings.drivers.stranger_cost else None for who in customers]
    earliest, latest, gaps = spans_of(customers, case.settings.day.horizon_min)
    return Visits(
        place=ints([call.position for call in calls]) + len(case.sites),
        deliver=deliver,
        collect=collect,
        deliver_kg=floats([call.goods.deliver_kg for call in calls]),
        collect_kg=floats([call.goods.collect_kg for call in calls]),
        earliest=earliest,
        latest=latest,
        gaps=gaps,
        service=floats([service_min(case, who, own) for who, own in zip(customers, units.tolist(), strict=True)]),
        previous_tour=ints([call.previous_tour for call in calls]),
        worth=np.maximum(units, 1),  # a part of less than a unit may be rounded down to none
        prize=np.zeros(len(calls)),
        tier=tiers_of(case)[ints([call.position for call in calls])],
        usual=ints([vehicle_of.get(own, NO_ONE) if own else ANYONE for own in usual]),
    )


def tiers_of(case: Case) -> Ints:
    """By customer; 0 for the highest priority."""
    return ints(np.unique(ints([-customer.priority for customer in case.customers]), return_inverse=True)[1])
