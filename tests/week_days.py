"""Days with later ones in view, and playing them one after another."""

import datetime as dt
from dataclasses import replace

from fwdrev.model import Line
from fwdrev.model.week import LaterDay, LaterStock, Order, Week


def on(case, days):
    return case.date + dt.timedelta(days)


def lines(quantity):
    """Units, or items by product; either may be a pair with those to collect."""
    listed = quantity if isinstance(quantity, dict) else {"": quantity}
    return tuple(Line(name, *(own if isinstance(own, tuple) else (own, 0))) for name, own in sorted(listed.items()))


def with_week(case, *days, flexible=()):
    """Each of the `days` has its orders by customer, or is a LaterDay. A flexible order is a customer, a quantity and
    its last day."""
    later = tuple(
        own if isinstance(own, LaterDay) else LaterDay(date=on(case, k), orders={who: lines(own[who]) for who in own})
        for k, own in enumerate(days, start=1)
    )
    orders = tuple(
        Order(
            customer=who,
            earliest=case.date,
            latest=on(case, last),
            date=on(case, last),
            lines=lines(quantity),
            later_days=tuple(on(case, k) for k in range(1, last + 1)),
        )
        for who, quantity, last in flexible
    )
    return replace(case, week=Week(days=later, due=() if orders else None, open=orders))


def with_rows(case, day, *rows):
    days = list(case.week.days)
    days[day - 1] = replace(days[day - 1], stocks=tuple(LaterStock(**row) for row in rows))
    return replace(case, week=replace(case.week, days=tuple(days)))
