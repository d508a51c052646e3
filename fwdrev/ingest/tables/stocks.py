"""The stocks table, and what it carries over from the last published day."""

import datetime as dt
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np

from ...model import Settings, Stock
from ...model.clock_times import span_on_day
from ...model.settings import MAX_QUANTITY, DaySettings
from ..formats.table import Mask, Table
from ..problems import Problem, quoted
from ..values.clock import clock_minutes
from ..values.numbers import ROUNDING, Numbers
from .day_rows import is_undated
from .repeats import first_rows

Carried = Callable[[dt.date], Mapping[str, Stock]]
Counts = dict[str, dict[str, float]]  # site -> the figures that its rows give


def read_counts(table: Table, sites: Collection[str] | None, settings: Settings) -> Counts:
    """A site's rows for different products add up, and its stock is ready when the last of them is."""
    if "date" in table:
        table = table.where(~_is_replaced(table))
    known = table.refers_to("site", sites, "site")
    numbers = Numbers(table, settings.input.decimal)
    figures = {
        name: numbers.quantity(name, settings.input.quantity_per_unit, required=name == "full" and "date" not in table)
        for name in table.schema.names("number")
    }
    compared = {name: column for name, column in figures.items() if name not in table.lenient}
    hint = _product_hint(table)
    remedy = f"Keep one row for each site and day. {hint}".strip()
    keep = known & first_rows(table, ["product", "site"], compared, remedy, if_meant=hint)
    ids, ready = table.text("site").tolist(), _ready_minutes(table, settings.day)
    counts: Counts = {}
    for k in np.flatnonzero(known).tolist():
        site = counts.setdefault(ids[k], {})
        for name, column in figures.items():
            if keep[k] and not np.isnan(column[k]):
                site[name] = site.get(name, 0) + float(column[k])
        if (minute := ready[k]) is not None:
            site["ready_min"] = max(minute, site.get("ready_min", 0.0))
    too_large = [site for site, each in counts.items() if max(each.values(), default=0) > MAX_QUANTITY]
    first = ~table.text("site").duplicated().to_numpy(bool)
    cause = f"has rows that add up to more than the limit of {MAX_QUANTITY:,}"
    table.reject(first & table.text("site").isin(too_large).to_numpy(bool), "site", cause, "Use larger units.")
    return {site: {name: _rounded(name, figure) for name, figure in each.items()} for site, each in counts.items()}


def _product_hint(table: Table) -> str:
    """A column that is not used may be what tells a site's rows apart."""
    if "product" in table or table.text("site").is_unique:
        return ""
    for place in (place for place in table.unused if place in table.cells):
        if not table.cells[[table.positions["site"], place]].duplicated().any():
            return f"If its rows are to add up, set [columns.stocks] product = {quoted(table.header[place].strip())}."
    return ""


def _rounded(name: str, figure: float) -> float:
    """Part of a unit cannot be loaded, and does not meet a requirement."""
    if name == "ready_min":
        return figure
    return math.ceil(figure - ROUNDING) if name == "empties_required" else math.floor(figure + ROUNDING)


def _is_replaced(table: Table) -> Mask:
    """A row for the day replaces the site's standing rows, but for those of other products."""
    undated = is_undated(table)
    rows = list(zip(table.text("site").tolist(), table.text("product").tolist(), strict=True))
    dated = {row for row, standing in zip(rows, undated, strict=True) if not standing}
    sites = {site for site, _ in dated}
    replaced = [
        (site, product) in dated or (site, "") in dated or (site in sites and not product) for site, product in rows
    ]
    mask: Mask = undated & np.array(replaced, bool)
    return mask


def _ready_minutes(table: Table, day: DaySettings) -> list[float | None]:
    with table.forgiving() as lenient:
        times = lenient.parsed("ready_at", clock_minutes, "is not a clock time", "Write it as 08:30.")
    minutes = [span_on_day(time, None, start=day.start_min, end=day.start_min + day.horizon_min)[0] for time in times]
    late = np.array([(minute or 0) >= day.horizon_min for minute in minutes], bool)
    cause = f"is not before the day ends, at {day.clock(day.horizon_min)}, so no tour can load that stock"
    table.warn(late, "ready_at", cause, "Correct it, or raise [day] horizon_min.")
    return minutes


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
