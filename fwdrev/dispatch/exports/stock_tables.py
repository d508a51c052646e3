"""The tables of a day with stock by product: trunk lines, short lines and each product's account. All count items."""

from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa

from ..sheets.day import Day
from ..sheets.product_stock import product_stocks
from ..sheets.trunk import trunk_loads
from .stops import ACCOUNT_FIGURES, Row

Table = tuple[dict[str, pa.DataType], list[Row]]

TEXT, WHOLE = pa.string(), pa.int64()
PRODUCT = {"product": TEXT, "product_name": TEXT}
_TRUNK_LINES = {
    **{"kind": TEXT, "from": TEXT, "to": TEXT, "truck": WHOLE, "backhaul": pa.bool_()},
    **PRODUCT,
    **{"quantity": WHOLE, "pallets": WHOLE, "spare": WHOLE, "kg": pa.float64()},
}
_SHORT_LINES = {
    **dict.fromkeys(("site", "customer", "name", "phone"), TEXT),
    **PRODUCT,
    **dict.fromkeys(("ordered", "delivered", "short"), WHOLE),
    "message": TEXT,
}
_PRODUCT_STOCKS = {
    "site": TEXT,
    **PRODUCT,
    **dict.fromkeys((*ACCOUNT_FIGURES, "empties_required", "empties_used", "short"), WHOLE),
}
_DECIMALS = 6


def stock_tables(day: Day) -> dict[str, Table]:
    """By name; none where products are pooled."""
    if not day.case.by_product:
        return {}
    return {
        "trunk_lines": table(day, _TRUNK_LINES, _trunk_lines(day)),
        "short_lines": table(day, _SHORT_LINES, _short_lines(day)),
        "product_stocks": table(day, _PRODUCT_STOCKS, _product_stocks(day)),
    }


def table(day: Day, own: dict[str, pa.DataType], rows: Iterable[Sequence[object]]) -> Table:
    columns = {"date": pa.date32(), "revision": WHOLE, **own}
    return columns, [dict(zip(columns, (day.plan.date, day.plan.revision, *row), strict=True)) for row in rows]


def _trunk_lines(day: Day) -> Iterator[Sequence[object]]:
    for lane in day.replenishments + day.recoveries:
        way = "recovery" if lane.is_recovery else "replenishment", lane.origin.id, lane.destination.id
        for load in trunk_loads(lane, day.assortment):
            for cargo in load.cargo:
                figures = cargo.quantity, cargo.pallets, cargo.spare, round(cargo.kg, _DECIMALS)
                yield *way, load.number, load.trip.backhaul, cargo.product.id, cargo.product.name, *figures


def _short_lines(day: Day) -> Iterator[Sequence[object]]:
    items = {(name, item.product.id): item for name, own in day.short_items.items() for item in own}
    for line in day.plan.short_lines:
        customer, item = day.customers[line.customer], items[line.customer, line.product]
        who = line.site, customer.id, customer.name, customer.phone
        figures = item.ordered, item.delivered, line.quantity
        yield *who, line.product, item.product.name, *figures, day.words.explain(line)


def _product_stocks(day: Day) -> Iterator[Sequence[object]]:
    for site, rows in product_stocks(day).items():
        for row in rows:
            figures = (getattr(row.account, figure) for figure in ACCOUNT_FIGURES)
            ends = row.stock.empties_required, row.stock.empties_used, row.short
            yield site, row.product.id, row.product.name, *figures, *ends
