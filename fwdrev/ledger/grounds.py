"""What a plan takes from the folder of plans. Other runs may change it while the plan is searched for."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from ..model import Case, Stock
from ..model.backlog import Backlog
from .archive import Archive
from .database import reading
from .queries import backlog_before, carried_stocks
from .stamp import carries_products


@dataclass(frozen=True)
class Grounds:
    case: Case
    revision: int  # the number that the plan is to have
    sites_with_a_close: frozenset[str]

    @classmethod
    def of(cls, archive: Archive, case: Case, revision: int) -> Self:
        return cls(case, revision, frozenset(carried_stocks(archive.out, case.date)))

    def change(self, archive: Archive) -> str | None:
        """In words, what is no longer as the plan takes it to be."""
        day = self.case.date
        if (next_revision := archive.next_revision(day)) != self.revision:
            return f"another run has published revision {next_revision - 1} of {day}"
        if not self._has_same_stocks(carried_stocks(archive.out, day)):
            return f"the stock carried over to {day} has changed"
        if _as_shown(backlog_before(archive.out, day)) != _as_shown(self.case.backlog):
            return f"what earlier days leave to {day} has changed"
        return None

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


def _figures(stock: Stock) -> list[tuple[dt.date | None, int]]:
    return [(stock.full_carried_from, stock.full), (stock.empties_carried_from, stock.empties)]


def _as_shown(backlog: Backlog) -> object:
    return backlog.date, backlog.lines, backlog.is_closed and bool(backlog.lines)
