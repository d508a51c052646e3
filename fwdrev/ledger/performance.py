"""Planned against actual by day, and each day shared out among its sites, drivers and customers."""

import datetime as dt
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from ..model.bill import total_of
from ..model.calls import shared_in_turn
from ..model.performance import Performance, Summed
from .bills import due_on_its_day

Span = tuple[str, str]  # the first and the last date

_TRUCKS = "SELECT * FROM driven_trucks WHERE date BETWEEN ? AND ?"
_DAYS = """
SELECT date, closing, cost, ordered, planned_delivered, actual_delivered, fill_rate
FROM history_by_day WHERE date BETWEEN ? AND ?
"""
_CASH = "SELECT * FROM actuals WHERE date = ? AND closing = ? AND coalesce(due, paid) IS NOT NULL"
_VISITS = """
WITH entries (customer, tour, start_min, deliver, collect) AS (
    SELECT customer, tour, start_min, deliver, collect FROM stops WHERE date = :date AND revision = :revision
    UNION ALL
    SELECT customer, tour, NULL, -full, -empties FROM exceptions
    WHERE date = :date AND revision = :revision AND kind = 'cancellation'
)
SELECT customer, truck, sum(deliver) AS deliver, sum(deliver + collect) AS moved
FROM entries AS e JOIN tours AS t ON (t.date, t.revision, t.tour) = (:date, :revision, e.tour)
GROUP BY customer, truck HAVING moved > 0 ORDER BY min(start_min)
"""
_MISSED = """
SELECT customer, site, sum(full) AS full FROM exceptions
WHERE date = :date AND revision = :revision AND kind IN ('unserved', 'short_line') GROUP BY customer, site
"""
# `filled` is as in the view actual_totals.
_ACTUALS = """
SELECT a.*, a.full_ordered * (
    SELECT coalesce(
        total(min(l.full_actual, l.full_ordered) * coalesce(p.units, 1))
        / nullif(total(l.full_ordered * coalesce(p.units, 1)), 0), 0
    )
    FROM actual_lines AS l LEFT JOIN products AS p ON (p.date, p.revision, p.product) = (:date, :revision, l.product)
    WHERE (l.date, l.closing, l.customer) = (a.date, a.closing, a.customer)
) AS filled
FROM actuals AS a WHERE date = :date AND closing = :closing
"""


@dataclass(slots=True)
class Part:
    """Of a day: all of it, or what one truck did for one customer, or what no truck did."""

    date: str
    is_closed: bool
    figures: Performance
    site: str | None = None
    truck: str | None = None
    driver: str | None = None
    customer: str | None = None


def week_of(part: Part) -> str:
    return dt.date.fromisoformat(part.date).strftime("%G-W%V")


def summed(parts: Iterable[Part], key: Callable[[Part], str | None]) -> list[Summed]:
    groups = defaultdict[str | None, list[Part]](list)
    for part in parts:
        groups[key(part)].append(part)
    return [
        Summed(
            name,
            days=len({part.date for part in own}),
            closed_days=len({part.date for part in own if part.is_closed}),
            figures=Performance.of(part.figures for part in own),
        )
        for name, own in sorted(groups.items(), key=lambda group: (group[0] is None, group[0]))
    ]


def whole_days(ledger: sqlite3.Connection, span: Span) -> Iterator[Part]:
    for truck in ledger.execute(_TRUCKS, span):
        yield Part(truck["date"], truck["closing"] is not None, _driving(truck))
    for day in ledger.execute(_DAYS, span):
        figures = Performance(cost=day["cost"], ordered=day["ordered"], delivered=day["planned_delivered"])
        if is_closed := day["closing"] is not None:
            figures.closed_cost, figures.closed_ordered = day["cost"], day["ordered"]
            figures.actual_delivered, figures.filled = day["actual_delivered"], (day["fill_rate"] or 0) * day["ordered"]
            cash = ledger.execute(_CASH, (day["date"], day["closing"])).fetchall()
            figures.due, figures.paid = total_of(map(due_on_its_day, cash)), total_of(own["paid"] for own in cash)
        yield Part(day["date"], is_closed, figures)


def shared_days(ledger: sqlite3.Connection, span: Span) -> Iterator[Part]:
    """A truck's cost, km and hours are shared among its customers by the units moved. Trunk trips are left out."""
    rows = ledger.execute(f"{_TRUCKS} ORDER BY date", span)
    trucks = {date: list(own) for date, own in groupby(rows, key=lambda truck: truck["date"])}
    for day in map(dict, ledger.execute("SELECT * FROM driven_revisions WHERE date BETWEEN ? AND ?", span).fetchall()):
        yield from _shared_day(ledger, day, trucks.get(day["date"], []))


def _shared_day(ledger: sqlite3.Connection, day: dict[str, Any], trucks: Sequence[sqlite3.Row]) -> Iterator[Part]:
    date, is_closed = day["date"], day["closing"] is not None
    actuals = {row["customer"]: row for row in ledger.execute(_ACTUALS, day)}
    visits, by_truck = ledger.execute(_VISITS, day).fetchall(), defaultdict[str, list[sqlite3.Row]](list)
    for visit in visits:
        by_truck[visit["truck"]].append(visit)
    made: dict[tuple[str, str], Part] = {}
    for truck in trucks:
        own = by_truck[truck["truck"]]
        came = {actuals[visit["customer"]]["driver"] for visit in own if visit["customer"] in actuals}
        driver = (came.pop() if len(came) == 1 else None) or truck["driver"]
        moved = sum(visit["moved"] for visit in own)
        served: Sequence[sqlite3.Row | None] = own
        for visit in served or [None]:
            share = visit["moved"] / moved if visit else 1
            figures = _driving(truck, share)
            figures.cost, figures.closed_cost = share * truck["cost"], share * truck["cost"] * is_closed
            part = Part(date, is_closed, figures, truck["site"], truck["truck"], driver)
            if visit:
                part.customer, figures.ordered, figures.delivered = visit["customer"], *[visit["deliver"]] * 2
                made[visit["customer"], visit["truck"]] = part
            yield part
    by_customer = defaultdict[str, list[Part]](list)
    for visit in visits:
        by_customer[visit["customer"]].append(made[visit["customer"], visit["truck"]])
    for missed in ledger.execute(_MISSED, day):
        part = Part(date, is_closed, Performance(ordered=missed["full"]), missed["site"], customer=missed["customer"])
        by_customer[missed["customer"]].append(part)
        yield part
    for customer, actual in actuals.items():
        if customer not in by_customer:
            by_customer[customer].append(Part(date, is_closed, Performance(), customer=customer))
            yield by_customer[customer][0]
        _share_actual(actual, by_customer[customer])


def _share_actual(actual: sqlite3.Row, parts: Sequence[Part]) -> None:
    """Of several visits, the last is taken to have failed first."""
    figures = [part.figures for part in parts]
    figures[-1].ordered += actual["full_ordered"] - sum(own.ordered for own in figures)  # as short lines are rounded
    driven = [part.figures for part in parts if part.truck] or figures
    for own, filled in zip(figures, shared_in_turn(actual["filled"], [own.ordered for own in figures]), strict=True):
        own.closed_ordered, own.filled, own.actual_delivered = own.ordered, filled, 0
    for own, units in zip(
        driven, shared_in_turn(actual["full_actual"], [own.delivered for own in driven]), strict=True
    ):
        own.actual_delivered = units
    driven[0].due, driven[0].paid = due_on_its_day(actual), actual["paid"]


def _driving(truck: sqlite3.Row, share: float = 1) -> Performance:
    figures = Performance(km=share * truck["km"], hours=share * truck["hours"])
    if truck["actual_km"] is not None:
        figures.compared_km, figures.actual_km = figures.km, share * truck["actual_km"]
    if truck["actual_hours"] is not None:
        figures.compared_hours, figures.actual_hours = figures.hours, share * truck["actual_hours"]
    return figures
