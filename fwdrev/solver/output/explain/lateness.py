"""The obstacle for each limit of time that a tour misses."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from ....model import Case, Customer
from ....model.causes import CLOSED_ON, Obstacle
from ....model.plan import Figures
from ...runtime.arrays import Floats
from ...runtime.tolerances import ROUNDING
from .hours import DAY, HOURS, LONGEST, SHIFT_END, SHIFT_START, SITE_CLOSES, SITE_OPENS, WINDOW
from .leftovers import Leftovers, OpenOrder

# limit -> its cause with the least figure, and without one
_CAUSES = {
    WINDOW: ("window_closed", "window_too_short"),
    HOURS: ("shop_closes_early_by", "shop_closes_early"),
    SITE_OPENS: ("site_opens_late_by", "site_opens_late"),
    SITE_CLOSES: ("site_closes_early_by", "site_closes_early"),
    DAY: ("back_too_late", "day_too_short"),
    SHIFT_START: ("shift_starts_late_by", "shift_starts_late"),
    SHIFT_END: ("shift_ends_early_by", "shift_ends_early"),
    LONGEST: ("shift_too_short_by", "shift_too_short"),
}
_WEEKLY = re.compile(r'(?:Mo|Tu|We|Th|Fr|Sa|Su|off|closed|open|24/7|\d\d?:\d\d|"[^"]*"|[\s,;+-])+', re.IGNORECASE)


def closed_all_day(case: Case, customer: Customer) -> Obstacle:
    """The weekday is named only where the hours go by nothing else."""
    if _WEEKLY.fullmatch(customer.hours):
        return Obstacle(CLOSED_ON[case.date.weekday()], {})
    return Obstacle("closed_that_day", {"date": case.date.isoformat()})


class Option(NamedTuple):
    """For a tour to one customer."""

    site: int
    vehicle: int
    span: int  # of the customer's hours


class Lateness:
    """Of one tour. `needed` is by limit; `start` is that of the service."""

    def __init__(
        self, left: Leftovers, order: OpenOrder, option: Option, needed: Floats, start: float, back: float
    ) -> None:
        self._left, self._case, self._order = left, left.day.case, order
        self._site, self._vehicle, self._span = option
        self._needed, self._start, self._back = needed, start, back

    def of_opening(self) -> list[Obstacle]:
        """What the customer's hours have to do with it, beyond a limit that is missed."""
        customer, clock, needed = self._order.customer, self._case.settings.day.clock, self._needed
        if not (spans := customer.open_spans):
            return []
        if needed[HOURS] and self._start == customer.earliest_min:
            return [Obstacle("window_opens_at", {"opens": clock(self._start)})]
        if needed[HOURS]:
            after = self._span + 1
        elif self._start == spans[self._span][0] and needed[[WINDOW, DAY, SITE_CLOSES, SHIFT_END]].any():
            after = self._span
        else:
            return []
        if 0 < after < len(spans):
            return [Obstacle("closed_between", {"closes": clock(spans[after - 1][1]), "opens": clock(spans[after][0])})]
        return [] if after else [Obstacle("closed_until", {"opens": clock(self._start)})]

    def of_limit(self, limit: int, is_least: bool) -> Obstacle:
        with_figure, without = _CAUSES[limit]
        figures = {"site": self._case.sites[self._site].id} | self._as_it_stands(limit)
        if not is_least:
            return Obstacle(without, figures)
        clock = self._case.settings.day.clock
        if limit in (WINDOW, HOURS):
            figures["arrive"] = clock(math.ceil(self._start))
        elif limit in (DAY, SITE_CLOSES, SHIFT_END):
            figures["back"] = clock(math.ceil(self._back))
        return Obstacle(with_figure, figures | {"minutes": int(self._needed[limit])})

    def of_break(self, longer_spells: int, misses_window: bool) -> Iterator[Obstacle]:
        rest, clock = self._case.vehicle_types[self._vehicle].rules.rest, self._case.settings.day.clock
        assert rest
        fleet = self._left.fleet_figures([self._vehicle])
        if misses_window:
            window: Figures = {"start": clock(rest.start_min), "end": clock(rest.end_min)}
            yield Obstacle("break_does_not_fit", fleet | window | {"length": tidy(rest.minutes)})
        if longer_spells:
            yield Obstacle("spell_too_long", fleet | {"limit": tidy(rest.after_min), "minutes": longer_spells})

    def of_range(self, km: float) -> Obstacle:
        limit = self._case.vehicle_types[self._vehicle].rules.max_km or 0
        figures: Figures = {"km": tidy(math.ceil(10 * km - ROUNDING) / 10), "limit_km": tidy(limit)}
        return Obstacle("beyond_range", self._left.fleet_figures([self._vehicle]) | figures)

    def _as_it_stands(self, limit: int) -> Figures:
        day, customer, site = self._case.settings.day, self._order.customer, self._case.sites[self._site]
        if limit < SHIFT_START:
            name, minute = {
                WINDOW: ("latest", customer.latest_min),
                HOURS: ("closes", customer.open_spans[self._span][1] if customer.open_spans else None),
                DAY: ("end", day.horizon_min),
                SITE_OPENS: ("opens", site.earliest_min),
                SITE_CLOSES: ("closes", site.latest_min),
            }[limit]
            return {name: day.clock(minute or 0)}
        rules, fleet = self._case.vehicle_types[self._vehicle].rules, self._left.fleet_figures([self._vehicle])
        if limit == SHIFT_START:
            return fleet | {"start": day.clock(rules.shift_start_min or 0)}
        if limit == SHIFT_END:
            return fleet | {"end": day.clock(rules.shift_end_min or 0)}
        return fleet | {"longest": tidy(rules.max_shift_min or 0)}


def tidy(number: float) -> int | float:
    return int(number) if float(number).is_integer() else number
