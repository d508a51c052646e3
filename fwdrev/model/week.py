"""What is known of the days after the one that is planned, and of the orders that may go on several."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from .bill import NO_BILL, Bill
from .products import Line, Product
from .vehicle_type import VehicleType

Basis = Literal["table", "history", "none"]  # of a forecast
OrderKey = tuple[str, dt.date, dt.date]  # the customer and the range


@dataclass(frozen=True, slots=True, kw_only=True)
class Order:
    """A customer's rows of orders and returns with one range of days."""

    customer: str
    earliest: dt.date
    latest: dt.date
    date: dt.date  # where it goes without look-ahead
    lines: tuple[Line, ...]  # of the product "" where its rows name none
    own_products: tuple[Product, ...] = ()  # as for a customer
    ids: tuple[str, ...] = ()  # its rows' `order_id`s
    bill: Bill = NO_BILL  # of its rows in the orders
    later_days: tuple[dt.date, ...] = ()  # the unpublished working days after the planned one that it could go on
    terms: Mapping[str, Any] = field(default_factory=dict)  # the customer's fields that its rows change, if it goes now

    @property
    def key(self) -> OrderKey:
        return self.customer, self.earliest, self.latest


class Expected(NamedTuple):
    """Counted as the case's stocks are: a product's items, or units of the product ""."""

    site: str
    product: str
    deliver: float
    collect: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class LaterStock:
    """Counted likewise."""

    site: str
    product: str = ""
    full: int | None = None  # a count for that very day; None where it carries over
    empties: int | None = None
    produced: int = 0
    is_late: bool = False  # production is ready after the trunk trucks have left
    full_target: int = 0
    empties_required: int = 0
    empties_used: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class LaterDay:
    date: dt.date
    orders: Mapping[str, tuple[Line, ...]] = field(default_factory=dict)  # by customer, those of that day alone
    stocks: tuple[LaterStock, ...] = ()
    fleet: tuple[VehicleType, ...] | None = None  # None: as on the planned day
    forecast: tuple[Expected, ...] = ()
    basis: Basis = "none"
    averaged: tuple[dt.date, ...] = ()  # the days behind a forecast from history


@dataclass(frozen=True, slots=True, kw_only=True)
class Week:
    """No order here is on another published day."""

    days: tuple[LaterDay, ...] = ()
    due: tuple[Order, ...] | None = None  # those in the customers' totals; None where no table has ranges
    open: tuple[Order, ...] = ()  # these may go on the planned day, or on one of their `later_days`
    waiting: tuple[Order, ...] = ()  # these have a range, and go later
    elsewhere: tuple[OrderKey, ...] = ()  # these could have gone on the planned day, but are on another
    own_products: Mapping[tuple[str, tuple[Line, ...]], tuple[Product, ...]] = field(default_factory=dict)  # of orders
    digest: str = ""  # of the rows that all this was read from
