import datetime as dt
from dataclasses import replace

import pytest

from fwdrev.closing import closing_of
from fwdrev.ingest.reading.actuals import Report
from fwdrev.ledger import (
    Grounds,
    backlog_before,
    carried_stocks,
    finish_interrupted,
    newest_revisions,
    open_archive,
    read_history,
    stale_days,
)
from fwdrev.model import TrunkLine
from fwdrev.model.settings import StockSettings
from tests.builders import DATE, customer, day, edited, plan_of, stock, tour, trip
from tests.flows.cases import query
from tests.ledger.publishing import publish
from tests.ledger.scarce_day import calling, scarce_day, shop, stocked

SECOND, THIRD = (DATE + dt.timedelta(days=days) for days in (1, 2))
ROWS = {
    "SELECT site, product, closing_full, closing_empties, empties_used FROM product_stocks ORDER BY 1, 2": [
        ("D", "keg", 0, 1, 0),
        ("D", "pils", 25, 0, 0),
        ("P", "keg", 0, 0, 0),
        ("P", "pils", 50, 44, 40),
        ("P", "stout", 0, 0, 0),
    ],
    "SELECT kind, backhaul, product, l.quantity, spare FROM trunk_trips JOIN trunk_lines AS l"
    " USING (date, revision, position) ORDER BY position": [
        ("replenishment", 0, "pils", 40, 20),
        ("recovery", 1, "pils", 8, 0),
    ],
    "SELECT kind, site, e.full + e.empties, product, l.full + l.empties FROM exceptions AS e"
    " LEFT JOIN exception_lines AS l USING (date, revision, position) ORDER BY position": [
        ("shortfall", "P", 6, "keg", 2),
        ("short_line", "P", 4, "stout", 4),
        ("short_line", "D", 6, "keg", 2),
        ("overflow", "D", 1, None, None),
    ],
    "SELECT site, unserved, short_lines, overflow FROM history_by_site ORDER BY 1": [("D", 6, 1, 1), ("P", 4, 1, 0)],
}


def lose_the_ledger(out):
    (out / "ledger.sqlite").unlink()
    finish_interrupted(out)


def close(out, case, plan, customer="a", collect=None, **deliver):
    reports = {customer: Report(items={"deliver": deliver, "collect": collect or {}})}
    with open_archive(out) as archive:
        return archive.close(closing_of(case, plan, reports))


def opening(out, date):
    parts = (part for own in carried_stocks(out, date).values() for part in own.parts)
    return {f"{part.site} {part.product}": (part.full, part.empties) for part in parts}


def owed(out):
    return {f"{line.customer} {line.product}": line.deliver for line in backlog_before(out, SECOND).lines}


def next_day(out, *counts, date=SECOND):
    """It carries all that is not counted, and delivers a crate of pils."""
    counted = {(row.site, row.product) for row in counts}
    parts = (part for own in carried_stocks(out, date).values() for part in own.parts)
    carried = (part for part in parts if (part.site, part.product) not in counted)
    case = stocked(shop("a", 1, pils=(1, 0)), *counts, *carried, date=date)
    return case, plan_of(case, calling(case, "P", "a", pils=(1, 0)))


def test_the_ledger_holds_the_day_by_product_and_a_rebuilt_one_does_too(tmp_path):
    publish(tmp_path, *scarce_day())
    assert {sql: query(tmp_path, sql) for sql in ROWS} == ROWS
    lose_the_ledger(tmp_path)
    assert {sql: query(tmp_path, sql) for sql in ROWS} == ROWS


def test_short_lines_are_ordered_unfilled_and_owed(tmp_path):
    publish(tmp_path, *scarce_day())
    expected = {"ordered": 40, "unserved": 10, "planned_fill_rate": 0.75, "backlog": 10, "short_lines": 2}
    for fill_rate in (None, 0.75):
        history = read_history(tmp_path)
        assert history.rows[0].items() >= (expected | {"fill_rate": fill_rate}).items()
        assert owed(tmp_path) == {"a stout": 4, "c keg": 2}
        close(tmp_path, *scarce_day())
    assert "short lines  overflow" in history.as_table()


def test_the_next_day_opens_with_each_product_less_the_empties_used(tmp_path):
    publish(tmp_path, *scarce_day())
    assert opening(tmp_path, SECOND) == {"D keg": (0, 1), "D pils": (25, 0), "P pils": (50, 4)}
    pooled = {site: (own.full, own.empties) for site, own in carried_stocks(tmp_path, SECOND).items()}
    assert pooled == {"D": (25, 3), "P": (50, 4)}


@pytest.mark.parametrize(("used", "left"), [(5, 9), (99, 0)])
def test_a_pooled_day_uses_empties_too_and_the_next_is_not_stale_for_it(tmp_path, used, left):
    case = day(customer("a", collect=4), stock("P", 50, 10, empties_used=used))
    publish(tmp_path, case, plan_of(case, tour(case, "P", "a")))
    (carried,) = carried_stocks(tmp_path, SECOND).values()
    assert (carried.empties, carried.parts) == (left, None)
    case = day(customer("a"), carried, date=SECOND)
    publish(tmp_path, case, plan := plan_of(case, tour(case, "P", "a")))
    assert stale_days(tmp_path) == []
    close(tmp_path, case, plan)
    assert carried_stocks(tmp_path, THIRD)["P"].empties == left


def test_the_actual_items_are_carried_and_a_recovery_takes_only_what_came_in(tmp_path):
    publish(tmp_path, *scarce_day())
    close(tmp_path, *scarce_day(), "b", pils=11, collect={"pils": 5, "stout": 3})
    expected = {"D keg": (0, 1), "D pils": (29, 0), "D stout": (0, 3), "P pils": (50, 1)}
    assert opening(tmp_path, SECOND) == expected
    assert owed(tmp_path) == {"a stout": 4, "b pils": 4, "c keg": 2}
    lose_the_ledger(tmp_path)
    assert opening(tmp_path, SECOND) == expected


@pytest.mark.parametrize(
    ("counts", "delivered", "is_stale"),
    [
        ((), {}, False),
        ((), {"pils": 12, "stout": 3}, True),  # the same total
        ((stock("P", 7, product="pils"),), {"pils": 8}, False),
        ((stock("P", 7, product="pils"),), {"stout": 3}, True),  # of which the next day has no row
        ((stock("P", 7, product="pils"), stock("P", product="stout")), {"stout": 3}, False),
    ],
)
def test_a_day_is_stale_and_its_grounds_change_once_a_product_that_it_carried_does(
    tmp_path, counts, delivered, is_stale
):
    publish(tmp_path, *scarce_day())
    for date in (SECOND, THIRD):
        case, plan = next_day(tmp_path, *counts, date=date)
        case = replace(case, backlog=backlog_before(tmp_path, date))
        if date == SECOND:
            with open_archive(tmp_path) as archive:
                grounds = Grounds.of(archive, case, 2, newest_revisions(archive.out))
        publish(tmp_path, case, plan)
    assert stale_days(tmp_path) == []
    first, plan = scarce_day()
    other = calling(first, "P", "a", pils=(delivered.get("pils", 10), 6), stout=(delivered.get("stout", 5), 0))
    publish(tmp_path, first, plan.model_copy(update={"tours": (other.model_copy(update={"id": "P-1"}), plan.tours[1])}))
    with open_archive(tmp_path) as archive:
        assert bool(grounds.change(archive)) == is_stale
    assert stale_days(tmp_path) == [SECOND, THIRD] * is_stale
    lose_the_ledger(tmp_path)
    assert stale_days(tmp_path) == [SECOND, THIRD] * is_stale


def test_a_day_that_is_closed_late_corrects_the_products_of_the_closed_day_after_it(tmp_path):
    publish(tmp_path, *scarce_day())
    publish(tmp_path, *(second := next_day(tmp_path)))
    close(tmp_path, *second)
    close(tmp_path, *scarce_day(), pils=7, stout=3)
    assert opening(tmp_path, THIRD).items() >= {"P pils": (52, 4), "P stout": (2, 0)}.items()
    assert carried_stocks(tmp_path, THIRD)["P"].full == 54


def test_a_closed_day_keeps_its_opening_when_the_day_before_is_archived_and_the_ledger_lost(tmp_path):
    out = tmp_path / "plans"
    publish(out, *scarce_day())
    publish(out, *(second := next_day(out)))
    close(out, *second)
    (out / str(DATE)).rename(tmp_path / "archived")
    lose_the_ledger(out)
    assert opening(out, THIRD)["P pils"] == (49, 4)


def test_units_beyond_the_plan_fill_the_short_line_and_leave_the_others_whole():
    closing = closing_of(*scarce_day(), {"a": Report(units={"deliver": 16})})
    assert {line.product: line.full.actual for line in closing.customers[0].lines} == {"pils": 10, "stout": 6}
    closing = closing_of(*scarce_day(), {"a": Report(units={"deliver": 17})})
    assert {line.product: line.full.actual for line in closing.customers[0].lines} == {"pils": 10, "stout": 7}


@pytest.mark.parametrize("product", ["", "pils"], ids=["pooled", "by_product"])
def test_a_recovery_brings_no_empties_that_a_late_closing_shows_never_came_in(tmp_path, product):
    def of_day(date, *rows):
        case = stocked(shop("b", 9, **{product: (0, 8 * (date == DATE))}), *rows, date=date)
        return case if product else replace(case, settings=edited(case.settings, stock=StockSettings()))

    first = of_day(DATE, stock("P", 1, product=product), stock("D", product=product))
    publish(tmp_path, first, collecting := plan_of(first, calling(first, "D", "b", **{product: (0, 8)})))
    closes = carried_stocks(tmp_path, SECOND).values()
    second = of_day(SECOND, *(row for own in closes for row in (own.parts if product else [own])))
    lines = [TrunkLine(product=product, quantity=8)] if product else []
    publish(tmp_path, second, recovering := plan_of(second, recoveries=[trip(second, "D", "P", 8, lines=lines)]))
    close(tmp_path, second, recovering, "b")
    close(tmp_path, first, collecting, "b", collect={product: 5})
    closes = carried_stocks(tmp_path, THIRD)
    assert {site: own.empties for site, own in closes.items()} == {"D": 0, "P": 5}
    assert [part.empties for part in closes["P"].parts or ()] == [5] * bool(product)
