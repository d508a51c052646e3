"""From the customers' quantities to visits: one for each, or more for one who fills more than a truck."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model import Case, Customer
from ..runtime.arrays import Ints, floats, ints
from .history import History
from .load_sizes import LoadSizes, largest_truck, service_min
from .problem import Visits
from .windows import spans_of

MAX_LOADS = 500  # for one customer, so that a mistyped quantity cannot swamp the day


class Call(NamedTuple):
    """One visit, before it becomes a row of `Visits`."""

    position: int  # of its customer
    deliver: int
    collect: int
    deliver_kg: float
    collect_kg: float
    service_min: float
    previous_tour: int = -1


def load_sizes(case: Case, history: History, chooser: LoadSizes) -> tuple[dict[int, int], frozenset[int]]:
    """For the customers who fill more than the largest truck, by position; and those of them who are unsettled."""
    sizes, unsettled, largest = {}, set(), largest_truck(case)
    for position, customer in enumerate(case.customers):
        due = customer.deliver - history.delivered[customer.id], customer.collect - history.collected[customer.id]
        if max(due) > largest:
            sizes[position], is_settled = chooser.choose(position, *due)
            if not is_settled:
                unsettled.add(position)
    return sizes, frozenset(unsettled)


def visits_of(case: Case, history: History, sizes: dict[int, int]) -> tuple[Visits, Ints, Visits, list[int]]:
    previous_tours = defaultdict(list)
    for number, tour in enumerate(history.open_tours):
        for stop in tour.stops:
            previous_tours[stop.customer].append((stop.part, number))
    calls, parts, excess, excess_loads = [], [], [], []
    for position, customer in enumerate(case.customers):
        deliver = customer.deliver - history.delivered[customer.id]
        collect = customer.collect - history.collected[customer.id]
        load = sizes.get(position, max(deliver, collect, 1))
        count, done = -(-max(deliver, collect) // load), history.calls[customer.id]
        tours = [number for _, number in sorted(previous_tours.get(customer.id, []))]
        for part in range(min(count, MAX_LOADS)):
            dropped, picked = min(load, deliver), min(load, collect)
            deliver, collect = deliver - dropped, collect - picked
            kg = _weights(customer, dropped, picked)
            service = service_min(case, customer, dropped + picked)
            calls.append(Call(position, dropped, picked, *kg, service, tours[part] if part < len(tours) else -1))
            parts.append((done + part + 1, done + count))
        if deliver or collect:
            excess.append(Call(position, deliver, collect, *_weights(customer, deliver, collect), 0.0))
            excess_loads.append(count)
    return as_visits(case, calls), ints(parts).reshape(-1, 2), as_visits(case, excess), excess_loads


def _weights(customer: Customer, deliver: int, collect: int) -> tuple[float, float]:
    return (
        customer.deliver_kg * (deliver / max(customer.deliver, 1)),
        customer.collect_kg * (collect / max(customer.collect, 1)),
    )


def as_visits(case: Case, calls: Sequence[Call]) -> Visits:
    position, deliver, collect, deliver_kg, collect_kg, service, previous = np.ascontiguousarray(
        floats(calls).reshape(-1, len(Call._fields)).T
    )
    customers = [case.customers[call.position] for call in calls]
    earliest, latest, gaps = spans_of(customers, case.settings.day.horizon_min)
    priorities = sorted({customer.priority for customer in case.customers}, reverse=True)
    tier_of = {priority: tier for tier, priority in enumerate(priorities)}
    return Visits(
        place=ints(position) + len(case.sites),
        deliver=ints(deliver),
        collect=ints(collect),
        deliver_kg=deliver_kg,
        collect_kg=collect_kg,
        earliest=earliest,
        latest=latest,
        gaps=gaps,
        service=service,
        previous_tour=ints(previous),
        worth=ints(deliver + collect),
        tier=ints([tier_of[customer.priority] for customer in customers]),
    )
