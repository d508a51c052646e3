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
        return {}

    def orders(self, since: dt.date) -> Iterable[Sent]:
        """Those on record whose range ends on that day or later."""
        return ()

    def closed_with(self, day: dt.date) -> Iterable[Order]:
        """If that day is closed."""
        return ()

    def deferred_before(self, day: dt.date) -> Iterable[Deferred]:
        """What the last day before this one left for later."""
        return ()

    def has_range_over(self, day: dt.date) -> bool:
        """Whether another day has an order whose range holds this one."""
        return False

    def ordered(self, day: dt.date) -> Iterable[Expected]:
        """The items that were ordered and returned for a published day, served or not."""
        return ()


class NothingPublished(Published):
    pass
