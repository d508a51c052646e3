"""What reading a day needs to know of the other published days. Of each, the newest revision counts."""

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

from ...model.plan import Deferred
from ...model.week import Expected, Order


class Sent(NamedTuple):
    day: dt.date
    order: Order


class Published(Protocol):
    def days(self) -> Mapping[dt.date, bool]:
        """Each with whether its orders are on record, as they are where its tables had ranges."""

    def orders(self, since: dt.date) -> Iterable[Sent]:
        """Those on record whose range ends on that day or later."""

    def closed_with(self, day: dt.date) -> Iterable[Order]:
        """If that day is closed."""

    def deferred_before(self, day: dt.date) -> Iterable[Deferred]:
        """What the last day before this one left for later."""

    def has_range_over(self, day: dt.date) -> bool:
        """Whether another day has an order whose range holds this one."""

    def ordered(self, day: dt.date) -> Iterable[Expected]:
        """The items that were ordered and returned for a published day, served or not."""


class NothingPublished:
    def days(self) -> Mapping[dt.date, bool]:
        return {}

    def orders(self, since: dt.date) -> Iterable[Sent]:
        return ()

    def closed_with(self, day: dt.date) -> Iterable[Order]:
        return ()

    def deferred_before(self, day: dt.date) -> Iterable[Deferred]:
        return ()

    def has_range_over(self, day: dt.date) -> bool:
        return False

    def ordered(self, day: dt.date) -> Iterable[Expected]:
        return ()
