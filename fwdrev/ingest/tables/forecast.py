"""What each site expects on a later day: from the forecast table, or from what earlier days ordered."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...model import Case, Line
from ...model.products import product_of
from ...model.week import Expected, LaterDay
from ..faults.problems import Findings, Problem
from ..formats.table import Table
from ..lexicon.weekdays import Days
from ..values.numbers import Numbers
from .day_rows import days_of_rows
from .products import Catalogue, named_products, per_unit_of
from .published import Published
from .view import excused, rejected

_DAYS_AVERAGED = 4


def with_table_forecast(
    days: Sequence[LaterDay], table: Table, case: Case, catalogue: Catalogue | None
) -> list[LaterDay]:
    """For a site and product, rows with a date replace those with a weekday, and these the ones with neither."""
    found: dict[dt.date, dict[tuple[str, str], dict[int, list[Expected]]]] = {day.date: {} for day in days}
    with excused(table, "so that row is not used") as own:
        for row, when in _rows(own, case, catalogue):
            for day, rows in found.items():
                if day == when if isinstance(when, dt.date) else not when or day.weekday() in when:
                    rows.setdefault(row[:2], {}).setdefault(2 if day == when else bool(when), []).append(row)
    chosen = {day: [*_summed(row for own in rows.values() for row in own[max(own)])] for day, rows in found.items()}
    return [replace(day, forecast=tuple(chosen[day.date]), basis="table") if chosen[day.date] else day for day in days]


def with_history_forecast(days: Sequence[LaterDay], case: Case, published: Published) -> list[LaterDay]:
    past = sorted(day for day in published.days() if day < case.date and not case.settings.schedule.is_holiday(day))
    by_weekday = {}
    for weekday in {day.date.weekday() for day in days}:
        averaged = tuple([day for day in past if day.weekday() == weekday][-_DAYS_AVERAGED:])
        rows = (row for day in averaged for row in published.ordered(day) if row.site in case.site_by_id)
        by_weekday[weekday] = averaged, tuple(_summed(_times(row, 1 / len(averaged)) for row in rows))
    return [
        replace(day, forecast=forecast, basis="history", averaged=averaged) if averaged else day
        for day in days
        for averaged, forecast in [by_weekday[day.date.weekday()]]
    ]


def as_stocks_count(
    days: Sequence[LaterDay], case: Case, known: Iterable[Line], file: str, findings: Findings
) -> list[LaterDay]:
    """From items to units where products are pooled. Otherwise units without a product take the mix of `known`."""
    room = {row.product: product_of(row.product, case.product_by_id).units for day in days for row in day.forecast}
    mix = _mix(case, known) if case.by_product and "" in room else {}
    if case.by_product and "" in room and not mix:
        cause = "has quantities without a product, and no known order tells their mix, so they are not used"
        findings.warnings.append(Problem(file, cause, "Give the forecast a column product."))

    def converted(row: Expected) -> list[Expected]:
        if not case.by_product:
            return [_times(row, room[row.product])._replace(product="")]
        return [row] if row.product else [_times(row, share)._replace(product=name) for name, share in mix.items()]

    return [
        replace(day, forecast=tuple(_summed(each for row in day.forecast for each in converted(row)))) for day in days
    ]


def _mix(case: Case, known: Iterable[Line]) -> dict[str, float]:
    """The items of each product in one unit."""
    items = Counter[str]()
    for line in known:
        items[line.product] += line.deliver
    if not any(row.product for row in case.stocks) and not items.total():
        return {"": 1.0}
    units = sum(count * product_of(name, case.product_by_id).units for name, count in sorted(items.items()))
    return {name: count / units for name, count in items.items() if count}


def _rows(table: Table, case: Case, catalogue: Catalogue | None) -> Iterator[tuple[Expected, dt.date | Days | None]]:
    settings, table = case.settings, replace(table, guessed=frozenset())
    table.reject_overlong_rows()
    table.refers_to("site", case.site_by_id, "site")
    numbers, per_unit = Numbers(table, settings.input.decimal), per_unit_of(table, catalogue, settings)
    deliver, collect = (
        numbers.quantity(name, 1 if per_unit is None else per_unit, required=name == "quantity")
        for name in ("quantity", "collect")
    )
    codes, names = named_products(table, np.ones(len(table), bool), catalogue, by_product=case.by_product)
    days, sites = days_of_rows(table, settings), table.text("site").tolist()
    for k in np.flatnonzero(~rejected(table)).tolist():
        back = None if np.isnan(collect[k]) else float(collect[k])
        yield Expected(sites[k], names[codes[k]], float(deliver[k]), back), days[k]


def _times(row: Expected, factor: float) -> Expected:
    return row._replace(deliver=row.deliver * factor, collect=row.collect and row.collect * factor)


def _summed(rows: Iterable[Expected]) -> Iterator[Expected]:
    alike = defaultdict[tuple[str, str], list[Expected]](list)
    for row in rows:
        alike[row.site, row.product].append(row)
    for key, own in sorted(alike.items()):
        collect = [row.collect for row in own if row.collect is not None]
        yield Expected(*key, math.fsum(row.deliver for row in own), math.fsum(collect) if collect else None)
