"""The obstacle for each limit of time that a tour misses."""

import math

from ....model.causes import Obstacle
from ....model.plan import Figures
from ...runtime.arrays import Floats
from .hours import DAY, LONGEST, SHIFT_END, SHIFT_START, WINDOW
from .leftovers import Leftovers, OpenOrder

# limit -> its cause with the least figure, and without one
_CAUSES = {
    WINDOW: ("window_closed", "window_too_short"),
    DAY: ("back_too_late", "day_too_short"),
    SHIFT_START: ("shift_starts_late_by", "shift_starts_late"),
    SHIFT_END: ("shift_ends_early_by", "shift_ends_early"),
    LONGEST: ("shift_too_short_by", "shift_too_short"),
}


class Lateness:
    """Of one tour. `needed` is by limit; `start` is that of the service."""

    def __init__(
        self, left: Leftovers, order: OpenOrder, site: int, vehicle: int, needed: Floats, start: float, back: float
    ) -> None:
        self._left, self._case, self._order = left, left.day.case, order
        self._site, self._vehicle, self._needed, self._start, self._back = site, vehicle, needed, start, back

    def of_limit(self, limit: int, is_least: bool) -> Obstacle:
        with_figure, without = _CAUSES[limit]
        figures = {"site": self._case.sites[self._site].id} | self._as_it_stands(limit)
        if not is_least:
            return Obstacle(without, figures)
        clock = self._case.settings.day.clock
        if limit == WINDOW:
            figures["arrive"] = clock(math.ceil(self._start))
        elif limit in (DAY, SHIFT_END):
            figures["back"] = clock(math.ceil(self._back))
        return Obstacle(with_figure, figures | {"minutes": int(self._needed[limit])})

    def of_break(self) -> Obstacle:
        rest, clock = self._case.vehicle_types[self._vehicle].rules.rest, self._case.settings.day.clock
        assert rest
        figures: Figures = {"length": tidy(rest.minutes), "start": clock(rest.start_min), "end": clock(rest.end_min)}
        return Obstacle("break_does_not_fit", self._left.fleet_figures([self._vehicle]) | figures)

    def _as_it_stands(self, limit: int) -> Figures:
        day = self._case.settings.day
        if limit == WINDOW:
            return {"latest": day.clock(self._order.customer.latest_min or 0)}
        if limit == DAY:
            return {"end": day.clock(day.horizon_min)}
        rules, fleet = self._case.vehicle_types[self._vehicle].rules, self._left.fleet_figures([self._vehicle])
        if limit == SHIFT_START:
            return fleet | {"start": day.clock(rules.shift_start_min or 0)}
        if limit == SHIFT_END:
            return fleet | {"end": day.clock(rules.shift_end_min or 0)}
        return fleet | {"longest": tidy(rules.max_shift_min or 0)}


def tidy(number: float) -> int | float:
    return int(number) if float(number).is_integer() else number
