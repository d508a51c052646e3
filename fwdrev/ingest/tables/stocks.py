"""The stocks table, and what it carries over from the last published day."""

import datetime as dt
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np

from ...model import Settings, Stock
from ..formats.table import Table
from ..problems import Problem
from ..values.numbers import Numbers
from .day_rows import is_undated
from .repeats import first_rows

Carried = Callable[[dt.date], Mapping[str, Stock]]
Counts = dict[str, dict[str, int]]  # site -> the figures that its row gives


def read_counts(table: Table, sites: Collection[str] | None, settings: Settings) -> Counts:
    if "date" in table:  # a row for the day replaces the site's standing row
        undated = is_undated(table)
        table = table.where(~(undated & table.text("site").isin(table.text("site")[~undated]).to_numpy(bool)))
    known = table.refers_to("site", sites, "site")
    numbers = Numbers(table, settings.input.decimal)
    figures = {
        name: numbers.whole(name, required=name == "full" and "date" not in table)
        for name in table.schema.names("number")
    }
    keep = known & first_rows(table, ["site"], figures, "Keep one row for each site and day.")
    ids = table.text("site").tolist()
    return {
        ids[k]: {name: int(column[k]) for name, column in figures.items() if not np.isnan(column[k])}
        for k in np.flatnonzero(keep)
    }


def opening_stocks(
    table: Table, counts: Counts, *, sites: Collection[str], day: dt.date, carried: Carried | None
) -> tuple[Stock, ...]:
    """Every site's stock. In a dated table, what was not counted is what the last published day left."""
    dated = "date" in table
    uncounted = {site: [name for name in ("full", "empties") if name not in counts.get(site, {})] for site in sites}
    closing = carried(day) if dated and carried is not None and any(uncounted.values()) else {}
    stocks = []
    for site in sorted(sites):
        stock = Stock(site=site, **counts.get(site, {}))  # type: ignore[arg-type]
        if (last := closing.get(site)) is not None:
            if "full" in uncounted[site]:
                stock = replace(stock, full=last.full, full_carried_from=last.full_carried_from)
            if "empties" in uncounted[site]:
                stock = replace(stock, empties=last.empties, empties_carried_from=last.empties_carried_from)
        elif dated and (unknown := [name for name in uncounted[site] if name in table]):
            cause = f"has no count of {' or '.join(unknown)} for {day}, and no published day to carry it over from"
            table.findings.warnings.append(
                Problem(table.file, cause, "It is taken as 0.", value=site, kind="uncounted")
            )
        elif site not in counts:
            table.findings.warnings.append(Problem(table.file, "has no row, so that site holds nothing", value=site))
        stocks.append(stock)
    return tuple(stocks)
