"""Random weeks. As it plays, a week checks that each revision passes the audit and keeps the tours that have left."""

import datetime as dt
import os
from collections import Counter

import pytest

from fwdrev.flows.pipeline import steps
from fwdrev.ledger import backlog_before, carried_stocks, finish_interrupted, stale_days
from tests.flows.weeks import OPENING, Week

WEEKS = int(os.environ.get("FWDREV_WEEKS", "2"))


def play(folder, seed, by_product=False):
    week = Week(folder, seed, by_product)
    week.play()
    finish_interrupted(week.out)
    return week


def assert_every_unit_is_accounted_for(week):
    ordered, delivered = Counter(), week.moved("deliver")
    for (_, customer, product), items in week.orders.items():
        ordered[customer, product] += items
    owed = Counter(
        {(line.customer, line.product): line.deliver for line in backlog_before(week.out, dt.date.max).lines}
    )
    assert delivered + owed == +ordered
    closes = carried_stocks(week.out, dt.date.max).values()
    rows = [row for close in closes for row in ([close] if close.parts is None else close.parts)]
    for product in week.stocked:
        stocks = [row for row in rows if row.product == product]
        supply = sum(week.items_in(units, product) for units in (*OPENING.values(), *week.produced.values()))
        assert sum(stock.full for stock in stocks) == supply - as_stocked(week, delivered, product)
        assert sum(stock.empties for stock in stocks) == as_stocked(week, week.moved("collect"), product)
    assert stale_days(week.out) == []


def as_stocked(week, items, product):
    """Its items, or where products are pooled, the units of all."""
    return sum(count * (own == product if product else week.room[own]) for (_, own), count in items.items())


@pytest.mark.parametrize(
    ("seed", "by_product"),
    [
        *(pytest.param(seed, False, id=f"{seed}-pooled") for seed in range(WEEKS)),
        *(pytest.param(seed, True, id=f"{seed}-by_product") for seed in range(WEEKS // 2)),
    ],
)
def test_each_unit_is_delivered_in_stock_or_in_the_backlog(tmp_path, monkeypatch, seed, by_product):
    monkeypatch.setattr(steps, "render", lambda *args, **kwargs: "")  # sheets move no stock
    week = play(tmp_path / "week", seed, by_product)
    assert len(week.happened) >= 4
    assert_every_unit_is_accounted_for(week)
