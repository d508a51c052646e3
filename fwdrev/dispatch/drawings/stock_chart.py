"""A site's stock and demand over the coming days, placed in percent of a chart's width and height."""

import math
from dataclasses import dataclass

from ..sheets.outlook import SiteDay, SiteDays

_MOST_LABELS = 8  # what a phone has room for
_FARTHEST_LIMIT = 3  # times the highest figure; a limit beyond that would flatten all else


@dataclass(frozen=True, slots=True)
class StockChart:
    days: list[SiteDay]
    high: int
    limit: int | None  # `max_full`, if it is on the scale

    @property
    def slot(self) -> float:
        """The width of one day."""
        return 100 / len(self.days)

    @property
    def label_every(self) -> int:
        return math.ceil(len(self.days) / _MOST_LABELS)

    def x(self, place: float) -> str:
        """Day 0 reaches from -0.5 to 0.5."""
        return f"{(place + 0.5) * self.slot:.2f}%"

    def y(self, units: int) -> str:
        return self.height(self.high - max(units, 0))

    def height(self, units: int) -> str:
        return f"{100 * units / self.high:.2f}%"


def stock_chart(own: SiteDays) -> StockChart:
    highest = max(1, *(max(row.closing, row.demand, row.safety_stock) for row in own.days))
    limit = own.site.max_full
    if limit is not None and limit > _FARTHEST_LIMIT * highest:
        limit = None
    highest = max(highest, limit or 0)
    step = max(10 ** math.floor(math.log10(highest)) // 2, 1)
    return StockChart(own.days, (highest // step + 1) * step, limit)
