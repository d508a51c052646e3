"""What a plan takes from the folder of plans. Other runs may change it while the plan is searched for."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from ..model import Case, Stock
from ..model.backlog import Backlog
from ..model.week import Order
from .archive import Archive
from .database import reading
from .published import newest_revisions, orders_of
from .queries import backlog_before, carried_stocks
from .stamp import carries_products


@dataclass(frozen=True)
class Grounds:
    case: Case
    revision: int  # the number that the plan is to have
    sites_with_a_close: frozenset[str]
    seen: Mapping[dt.date, int]  # the days' newest revisions, from before the case was read

    @classmethod
    def of(cls, archive: Archive, case: Case, revision: int, seen: Mapping[dt.date, int]) -> Self:
        return cls(case, revision, frozenset(carried_stocks(archive.out, case.date)), seen)

    def change(self, archive: Archive) -> str | None:
        """In words, what is no longer as the plan takes it to be."""
        day = self.case.date
        if (next_revision := archive.next_revision(day)) != self.revision:
            return f"another run has published revision {next_revision - 1} of {day}"
        if not self._has_same_stocks(carried_stocks(archive.out, day)):
            return f"the stock carried over to {day} has changed"
        if _as_shown(backlog_before(archive.out, day)) != _as_shown(self.case.backlog):
            return f"what earlier days leave to {day} has changed"
        for other, revision in newest_revisions(archive.out).items():
            if (
                other != day
                and revision != self.seen.get(other)
                and self._bears_on_orders(archive.out, other, revision)
            ):
                return f"a plan of {other} has been recorded, which bears on the orders of {day}"
        return None

    def _bears_on_orders(self, out: Path, other: dt.date, revision: int) -> bool:
        """Whether that day has taken or released an order that this one could have, or is no longer left for one."""
        day, week = self.case.date, self.case.week
        if other not in self.seen and any(other in order.later_days for order in week.open):
            return True
        before, now = (orders_of(out, other, number) for number in (self.seen.get(other, 0), revision))
        changed = {_as_sent(order) for order in before} ^ {_as_sent(order) for order in now}
        own = [*(week.due or ()), *week.open]
        customers = {order.customer for order in own}
        flexible = {order.customer for order in own if order.earliest < order.latest}
        return any(
            earliest <= day <= latest or customer in (customers if earliest < latest else flexible)
            for customer, earliest, latest, _ in changed
        )

    def _has_same_stocks(self, closes: Mapping[str, Stock]) -> bool:
        parts = {(site, part.product): part for site, close in closes.items() for part in close.parts or ()}
        listed = {(stock.site, stock.product) for stock in self.case.stocks}
        if carries_products(self.case) and any(site in self.case.site_by_id for site, _ in parts.keys() - listed):
            return False
        for stock in self.case.stocks:
            if (close := closes.get(stock.site)) is None:
                continue
            if stock.site not in self.sites_with_a_close:  # what was not counted was taken as 0
                return False
            if self.case.by_product:
                close = parts.get((stock.site, stock.product)) or replace(close, full=0, empties=0)
            for taken, now in zip(_figures(stock), _figures(close), strict=True):
                if taken[0] and taken != now:
                    return False
        return True


def commands_from(out: Path, day: dt.date, revision: int) -> set[str]:
    """Those that published that revision and the day's later ones."""
    with reading(out) as ledger:
        rows = ledger.execute("SELECT command FROM revisions WHERE date = ? AND revision >= ?", [str(day), revision])
        return {command for (command,) in rows}


def _as_sent(order: Order) -> tuple[str, dt.date, dt.date, object]:
    return *order.key, (order.ids, order.lines)


def _figures(stock: Stock) -> list[tuple[dt.date | None, int]]:
    return [(stock.full_carried_from, stock.full), (stock.empties_carried_from, stock.empties)]


def _as_shown(backlog: Backlog) -> object:
    return backlog.date, backlog.lines, backlog.bills, backlog.is_closed and bool(backlog.lines)
