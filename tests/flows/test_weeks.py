"""Random weeks. As it plays, a week checks that each revision passes the audit and keeps the tours that have left."""

import datetime as dt
import os
from collections import Counter

import pytest

from fwdrev.flows.pipeline import steps
from fwdrev.ledger import backlog_before, carried_stocks, finish_interrupted, stale_days
from tests.flows.weeks import OPENING, Week


def play(folder, seed):
    week = Week(folder, seed)
    week.play()
    finish_interrupted(week.out)
    return week


def assert_every_unit_is_accounted_for(week):
    def units(items):
        return sum(count * week.room[product] for (_, product), count in items.items())

    ordered, delivered = Counter(), week.moved("deliver")
    for (_, customer, product), items in week.orders.items():
        ordered[customer, product] += items
    owed = Counter(
        {(line.customer, line.product): line.deliver for line in backlog_before(week.out, dt.date.max).lines}
    )
    assert delivered + owed == +ordered
    stocks = carried_stocks(week.out, dt.date.max).values()
    assert sum(stock.full for stock in stocks) == sum(OPENING.values()) + sum(week.produced.values()) - units(delivered)
    assert sum(stock.empties for stock in stocks) == units(week.moved("collect"))
    assert stale_days(week.out) == []


@pytest.mark.parametrize("seed", range(int(os.environ.get("FWDREV_WEEKS", "2"))))
def test_each_unit_is_delivered_in_stock_or_in_the_backlog(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(steps, "render", lambda *args, **kwargs: "")  # sheets move no stock
    week = play(tmp_path / "week", seed)
    assert len(week.happened) >= 4
    assert_every_unit_is_accounted_for(week)
