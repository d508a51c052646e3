"""In a run of days a variant lives on its own stock. A later count would undo what it has built up or run down."""

from collections.abc import Mapping
from dataclasses import replace

from ..model import Case, Stock
from ..model.week import LaterDay
from .later_days import with_each_later_day


def with_own_stock(case: Case, closes: Mapping[str, Stock]) -> Case:
    """`closes` has the sites that the variant has played a day with. The others open with their counts."""
    rows = {(row.site, row.product): row for row in (case.stocks if case.by_product else case.stock_by_site.values())}
    for site in closes.keys() & case.site_by_id.keys():
        close = closes[site]
        left = {part.product: part for part in (close.parts or () if case.by_product else [close])}
        for product in {*left, *(product for own, product in rows if own == site)}:
            part = left.get(product) or replace(close, full=0, empties=0)
            rows[site, product] = replace(
                rows.get((site, product)) or case.stock_of(site, product),
                full=part.full,
                empties=part.empties,
                full_carried_from=part.full_carried_from,
                empties_carried_from=part.empties_carried_from,
            )
    return with_each_later_day(replace(case, stocks=tuple(rows[key] for key in sorted(rows))), _uncounted)


def has_counts(case: Case) -> bool:
    """Whether some opening stock above zero is the stocks table's figure."""
    return any(
        (row.full and not row.full_carried_from) or (row.empties and not row.empties_carried_from)
        for row in case.stocks
    )


def _uncounted(day: LaterDay) -> LaterDay:
    return replace(day, stocks=tuple(replace(row, full=None, empties=None) for row in day.stocks))
