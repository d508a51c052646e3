"""The orders that are left for a later day, and those that change their day between two revisions."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

from ...model import Customer
from ...model.plan import Deferred
from .day import Day, full_title, natural_order, title
from .items import in_words

_Key = tuple[str, dt.date, dt.date]


@dataclass(frozen=True, slots=True)
class LeftOrder:
    order: Deferred
    customer: Customer
    goods: str
    lines: str  # blank where it names no product


def left_orders(day: Day) -> list[LeftOrder]:
    """Those that are expected soonest come first."""
    left = [
        LeftOrder(
            order,
            day.customers[order.customer],
            day.words.goods(order.deliver, order.collect),
            in_words(day.assortment.items_in(order.lines), day.words),
        )
        for order in day.plan.deferred
    ]
    return sorted(
        left, key=lambda own: (own.order.expected_date or own.order.latest_date, natural_order(title(own.customer)))
    )


def newly_deferred(before: Day, after: Day) -> list[Deferred]:
    """Those that were in the earlier plan, and not those that have only just come in."""
    was = _by_key(before)
    return [
        order for key, order in _by_key(after).items() if key not in was and _has_less(after, before, order.customer)
    ]


def newly_taken(before: Day, after: Day) -> list[Deferred]:
    """Those that were left for later and now go, and not those that are gone."""
    now, going = _by_key(after), {order.key for order in after.case.week.due or ()}
    return [
        order
        for key, order in _by_key(before).items()
        if key not in now and (key in going or _has_less(before, after, order.customer))
    ]


def day_changes(before: Day, after: Day) -> Iterator[str]:
    words = after.words
    for phrase, orders, day in (
        ("order_now_later", newly_deferred(before, after), after),
        ("order_now_today", newly_taken(before, after), before),
    ):
        for order in orders:
            goods, customer = words.goods(order.deliver, order.collect), full_title(day.customers[order.customer])
            yield words(phrase, customer=customer, goods=goods, latest=words.day(order.latest_date))


def _by_key(day: Day) -> dict[_Key, Deferred]:
    return {(order.customer, order.earliest_date, order.latest_date): order for order in day.plan.deferred}


def _has_less(day: Day, other: Day, customer: str) -> bool:
    """Whether less of the customer's goods belong to the day in the one revision than in the other."""
    return any(own < others for own, others in zip(_goods(day, customer), _goods(other, customer), strict=True))


def _goods(day: Day, customer: str) -> tuple[int, int]:
    lines = (line for sheet in day.tours for line in sheet.lines if line.customer.id == customer)
    missed = (own for own in day.plan.unserved if own.customer == customer)
    loads = [*((own.deliver, own.collect) for own in lines), *((own.deliver, own.collect) for own in missed)]
    short = sum(own.short for own in day.short_items.get(customer, ()))
    return sum(full for full, _ in loads) + short, sum(empties for _, empties in loads)
