"""What really happened on a day, field for field as its close-N.json holds it."""

import datetime as dt
from typing import Literal

from pydantic import BaseModel, ConfigDict


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Tally(_Record):
    ordered: int
    planned: int
    actual: int
    left: int  # for the backlog


class ActualLine(_Record):
    """In items."""

    product: str
    full: Tally
    empties: Tally


class Actual(_Record):
    """A customer's day, in units."""

    customer: str
    name: str = ""
    note: str = ""
    carry: bool = True  # False: what it still lacks is no longer wanted
    driver: str | None = None  # who really came, where the actuals say: the id, or a stranger as written
    due: float | None = None  # the cash that its stops were to collect; all of it, if it got more than was planned
    paid: float | None = None  # None: the actuals do not say
    full: Tally
    empties: Tally
    lines: tuple[ActualLine, ...]

    @property
    def is_as_planned(self) -> bool:
        return all(tally.actual == tally.planned for line in self.lines for tally in (line.full, line.empties))


class TruckActual(_Record):
    """What a truck's whole day took, as far as the actuals say."""

    truck: str
    km: float | None = None
    hours: float | None = None


class SiteActual(_Record):
    site: str
    delivered: int
    collected: int
    full_change: int  # from the opening stock to the close
    empties_change: int


class ProductActual(SiteActual):
    """With stock by product, one product's at a site, in items."""

    product: str


class Closing(_Record):
    format: Literal[1] = 1
    date: dt.date
    closing: int = 1  # a day's closings are numbered, and the last one holds
    revision: int  # of the plan that was carried out
    closed_at: dt.datetime
    version: str
    customers: tuple[Actual, ...]
    sites: tuple[SiteActual, ...]
    products: tuple[ProductActual, ...] = ()
    trucks: tuple[TruckActual, ...] = ()

    def has_same_figures(self, other: "Closing") -> bool:
        figures = "revision", "customers", "sites", "products", "trucks"
        return all(getattr(self, name) == getattr(other, name) for name in figures)
