"""Settling a day with stock by product: each product's close, and whether its opening still holds."""

import sqlite3
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from ..model import Product
from ..model.products import room_of
from .closes import closes_before
from .database import insert
from .recoveries import limit_recoveries

Day = Mapping[str, object]  # its date, and its newest revision
_SIDES = ("full", "empties")
_OF_THE_REVISION = "WHERE date = :date AND revision = :revision"
_ACTUAL = "SELECT * FROM current_closings JOIN actual_products USING (date, closing) WHERE date = :date"
_SET_ACTUAL_ROOM = "UPDATE actual_stocks SET closing_full = ?, closing_empties = ? WHERE date = ? AND site = ?"


@dataclass(slots=True)
class _Figure:
    """One product's full items at a site, or its empties."""

    is_carried: bool
    opening: int = 0  # as it was planned with
    close_before: int = 0  # as it is known now
    change: int = 0

    @property
    def is_outdated(self) -> bool:
        return self.is_carried and self.opening != self.close_before


def settle_products(ledger: sqlite3.Connection, day: Day) -> None:
    sites = {site for (site,) in ledger.execute(f"SELECT site FROM stocks {_OF_THE_REVISION}", day)}
    rows = ledger.execute(f"SELECT * FROM product_stocks {_OF_THE_REVISION}", day).fetchall()
    actuals = [row for row in ledger.execute(_ACTUAL, day) if row["site"] in sites]
    before = closes_before(ledger, str(day["date"]))
    closes = {site: close for site, close in before.items() if site in sites and close.parts is not None}
    # A day that carries anything has carried as nothing each product for which it has no row.
    carries = any(row[f"{side}_carried_from"] for row in rows for side in _SIDES)
    accounts = defaultdict[tuple[str, str], dict[str, _Figure]](lambda: {side: _Figure(carries) for side in _SIDES})
    for side in _SIDES:
        for row in rows:
            opening, is_carried = row[f"opening_{side}"], bool(row[f"{side}_carried_from"]) and row["site"] in closes
            change = 0 if actuals else row[f"closing_{side}"] - opening
            accounts[row["site"], row["product"]][side] = _Figure(is_carried, opening, change=change)
        for row in actuals:
            accounts[row["site"], row["product"]][side].change = row[f"{side}_change"]
        for part in (part for close in closes.values() for part in close.parts or ()):
            accounts[part.site, part.product][side].close_before = getattr(part, side)

    outdated = {site for (site, _), own in accounts.items() if any(figure.is_outdated for figure in own.values())}
    for source in {closes[site].full_carried_from for site in outdated & closes.keys()}:
        insert(ledger, "outdated_openings", {"date": day["date"], "source": str(source)})

    used = {(row["site"], row["product"]): row["empties_used"] for row in rows}
    for (site, product), own in accounts.items():
        # So a day that was closed late corrects the closed days after it.
        closing = {
            f"closing_{side}": figure.change
            + (figure.close_before if actuals and figure.is_carried else figure.opening)
            for side, figure in own.items()
        }
        key = {"date": day["date"], "site": site, "product": product}
        insert(ledger, "closing_product_stocks", key | closing | {"empties_used": used.get((site, product), 0)})
    limit_recoveries(ledger, day)
    for site in sites if actuals else ():
        ledger.execute(_SET_ACTUAL_ROOM, [*_closing_room(ledger, day, site), day["date"], site])


def _closing_room(ledger: sqlite3.Connection, day: Day, site: str) -> list[int]:
    described = ledger.execute(f"SELECT product, units FROM products {_OF_THE_REVISION}", day)
    products = {name: Product(id=name, units=units) for name, units in described}
    rows = ledger.execute("SELECT * FROM closing_product_stocks WHERE date = ? AND site = ?", [day["date"], site])
    closes = rows.fetchall()
    return [room_of(((row["product"], max(row[f"closing_{side}"], 0)) for row in closes), products) for side in _SIDES]
