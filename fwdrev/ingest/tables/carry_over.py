"""The day's opening stocks: what was counted, and for the rest what the last published day left."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

from ...model import Product, Stock
from ...model.products import room_of
from ..faults.problems import Problem, abridged, quoted
from ..formats.table import Table
from .stocks import Counts

Carried = Callable[[dt.date], Mapping[str, Stock]]
Rows = Mapping[str, Mapping[str, float]]  # one site's counts

_CARRIED = ("full", "empties")


def opening_stocks(
    table: Table,
    counts: Counts,
    *,
    sites: Collection[str],
    day: dt.date,
    carried: Carried | None,
    products: Mapping[str, Product] | None = None,
) -> tuple[Stock, ...]:
    """Every site's stock; with `products`, by product. Only a dated table carries anything over."""
    rows = {site: counts.get(site, {} if products is not None else {"": {}}) for site in sorted(sites)}
    is_whole = products is None and not any(map(_uncounted, rows.values()))
    closes = carried(day) if "date" in table and carried is not None and not is_whole else {}
    stocks: list[Stock] = []
    for site, own in rows.items():
        last, doubts = closes.get(site), list[Problem]()
        if last is None:
            doubts += _without_a_close(table, site, own, day, has_row=site in counts)
            stocks += (_opening(site, product, own[product], None) for product in sorted(own))
        elif products is None:
            stocks.append(_opening(site, "", own[""], last))
        elif last.parts is None:
            stocks += (counted := [_opening(site, product, own[product], None) for product in sorted(own)])
            doubts += _after_a_pooled_day(table.file, counted, last, products)
        else:
            parts = {part.product: part for part in last.parts if part.full or part.empties}
            nothing = replace(last, full=0, empties=0)
            stocks += (
                _opening(site, name, own.get(name, {}), parts.get(name, nothing)) for name in sorted({*own, *parts})
            )
            doubts += _no_longer_listed(table.file, site, parts.keys() - own.keys() - {""}, products)
        table.findings.warnings.extend(doubts)
    if products is None:
        return tuple(stocks)
    ready = {stock.site: stock.ready_min for stock in stocks if stock.ready_min is not None}
    return tuple(replace(stock, ready_min=ready.get(stock.site)) for stock in stocks)


def _opening(site: str, product: str, counted: Mapping[str, float], last: Stock | None) -> Stock:
    stock = Stock(site=site, product=product, **counted)  # type: ignore[arg-type]
    if last is not None and "full" not in counted:
        stock = replace(stock, full=last.full, full_carried_from=last.full_carried_from)
    if last is not None and "empties" not in counted:
        stock = replace(stock, empties=last.empties, empties_carried_from=last.empties_carried_from)
    return stock


def _uncounted(rows: Rows) -> list[str]:
    return [name for name in _CARRIED if not rows or any(name not in row for row in rows.values())]


def _without_a_close(table: Table, site: str, rows: Rows, day: dt.date, *, has_row: bool) -> Iterator[Problem]:
    if "date" in table and (unknown := [name for name in _uncounted(rows) if name in table]):
        products = [name for name, row in sorted(rows.items()) if name and not row.keys() >= set(unknown)]
        figures = " or ".join(unknown) + (f" of {_listed(products)}" if products else "")
        cause = f"has no count of {figures} for {day}, and no published day to carry it over from"
        yield Problem(table.file, cause, "It is taken as 0.", value=site, kind="uncounted")
    elif not has_row:
        yield Problem(table.file, "has no row, so that site holds nothing", value=site)


def _after_a_pooled_day(
    file: str, counted: Collection[Stock], last: Stock, products: Mapping[str, Product]
) -> Iterator[Problem]:
    full, empties = (room_of(((row.product, getattr(row, name)) for row in counted), products) for name in _CARRIED)
    if full < last.full or empties < last.empties:
        cause = (
            f"closed on {last.full_carried_from} with {last.full:,} full units and {last.empties:,} empties of pooled"
            f" products, which cannot be carried over by product; the day's counts come to {full:,} and {empties:,}"
        )
        remedy = "Count each of its products for this day. What is not counted is taken as 0."
        yield Problem(file, cause, remedy, value=last.site, kind="pooled")


def _no_longer_listed(
    file: str, site: str, carried: Collection[str], products: Mapping[str, Product]
) -> Iterator[Problem]:
    if products and (unknown := sorted(name for name in carried if name not in products)):
        cause = f"carries over {_listed(unknown)}, which the products table lacks"
        remedy = "List it again, or an item may count as one unit. To write it off, count it as 0 then."
        yield Problem(file, cause, remedy, value=site, kind="unlisted")


def _listed(products: Collection[str]) -> str:
    return abridged(", ".join(map(quoted, products)))
