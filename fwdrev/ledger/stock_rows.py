"""A revision's stock accounts, as rows of the ledger."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict

from ..model import Case, Plan, Stock, StockAccount, product_accounts, stock_accounts
from ..model.products import room_of
from .database import Row
from .stamp import Stamp

_CLOSES = ("closing_full", "closing_empties")


def site_stocks(case: Case, plan: Plan, stamp: Stamp) -> Iterator[Row]:
    carried = stamp.model_dump(mode="json", include={"full_carried_from", "empties_carried_from"})
    rooms = _closing_rooms(case, plan) if case.by_product else {}
    for site, account in stock_accounts(case, plan).items():
        yield {
            **_figures(account, case.stock_by_site[site]),
            **rooms.get(site, {}),
            **{column: dates.get(site) for column, dates in carried.items()},
            "site": site,
            "kind": case.site_by_id[site].kind,
        }


def product_stocks(case: Case, plan: Plan, stamp: Stamp) -> Iterator[Row]:
    if not case.by_product:
        return
    carried_from = stamp.full_carried_from | stamp.empties_carried_from
    latest = max(carried_from.values(), default=None)  # for a site that carried nothing but zeros
    counted = {
        column: {(site, product) for site, products in own.items() for product in products}
        for column, own in (("full_carried_from", stamp.full_counted), ("empties_carried_from", stamp.empties_counted))
    }
    for (site, product), account in product_accounts(case, plan).items():
        source = latest and carried_from.get(site, latest).isoformat()
        yield {
            **_figures(account, case.stock_of(site, product)),
            **{column: None if (site, product) in own else source for column, own in counted.items()},
            "site": site,
            "product": product,
        }


def _figures(account: StockAccount, stock: Stock) -> Row:
    closes = {column: getattr(account, column) for column in _CLOSES}
    return asdict(account) | closes | {"empties_required": stock.empties_required, "empties_used": stock.empties_used}


def _closing_rooms(case: Case, plan: Plan) -> dict[str, Row]:
    """From the items, since each movement's room is rounded up, and a sum of those drifts."""
    accounts = defaultdict[str, dict[str, StockAccount]](dict)
    for (site, product), account in product_accounts(case, plan).items():
        accounts[site][product] = account
    return {
        site: {
            column: room_of(((name, max(getattr(each, column), 0)) for name, each in own.items()), case.product_by_id)
            for column in _CLOSES
        }
        for site, own in accounts.items()
    }
