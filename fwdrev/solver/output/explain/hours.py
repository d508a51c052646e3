"""The limits of time on a tour to one customer, and by how much each is too tight for it."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from ....model import Break, TruckRules
from ...problem.timed_legs import TimedLegs
from ...runtime.arrays import Bools, Floats, floats
from ...runtime.tolerances import SEARCH_TIME_TOLERANCE

# The rows of a figure by limit. The customer's own come first.
WINDOW, HOURS, DAY, SITE_OPENS, SITE_CLOSES, SHIFT_START, SHIFT_END, LONGEST = LIMITS = range(8)


class Hours(NamedTuple):
    """By type of truck. A limit that is not set is infinite."""

    start: Floats
    end: Floats
    longest: Floats
    break_min: Floats
    break_start: Floats
    break_end: Floats
    break_after: Floats
    max_km: Floats


class Doors(NamedTuple):
    """When the customer and the site are open. A limit that is not set is infinite."""

    opens: Floats  # by one span of the customer's hours, and by its window
    closes: Floats  # that span
    latest: float  # the window
    site_opens: Floats
    site_closes: Floats


def hours_table(of: Iterable[TruckRules]) -> Floats:
    """A row for each field of `Hours`."""

    def column(rules: TruckRules) -> tuple[float, ...]:
        end, longest = (math.inf if limit is None else limit for limit in (rules.shift_end_min, rules.max_shift_min))
        rest = astuple(rules.rest or Break(minutes=0))
        return rules.shift_start_min or 0, end, longest, *rest, rules.max_km or math.inf

    return floats([column(rules) for rules in of]).T


class LoneTours:
    """Straight there and back, each on a truck that does nothing else. Results are by wave and option.

    `more` is by limit: the minutes by which it is eased.
    """

    def __init__(
        self, depart: Floats, legs: Sequence[TimedLegs], doors: Doors, service: float, horizon: float, hours: Hours
    ) -> None:
        self._there, self._home = there, home = legs
        self._doors, self._opens = doors, doors.opens
        self._service, self._horizon, self._hours = service, horizon, hours
        # Between two of these arrivals at the door, or departures from it, the minutes of the leg are linear.
        self._telling_arrivals = np.vstack([there.changes, there.arrival(there.changes)])
        self._telling_departures = np.vstack([home.changes, home.departure(home.changes), doors.opens + service])
        self.start = np.maximum(there.arrival(depart), self._opens)  # of the service, were the site and the truck ready
        self.back = home.arrival(self.start + service)
        self._depart = depart

    def needed(self) -> Floats:
        """By limit: the whole minutes that make the tour fit, but for a break. Limits on its start give way last."""
        hours, doors, more = self._hours, self._doors, np.zeros((len(LIMITS), *self.start.shape))
        more[WINDOW], more[HOURS] = self.start - doors.latest, self.start - doors.closes
        more[DAY], more[SITE_CLOSES] = self.back - self._horizon, self.back - doors.site_closes
        more[SHIFT_END] = self.back - hours.end
        more = _whole(more)
        last_departure = self._there.departure(self._last_start(more))
        more[SHIFT_START], more[SITE_OPENS] = (_whole(own - last_departure) for own in (hours.start, doors.site_opens))
        more[LONGEST] = _whole(self._shortest(more) - hours.longest)
        return more

    def fit(self, more: Floats) -> Bools:
        """But for a break. Where this fails with the quickest ways, no day of any truck of the type has the visit."""
        in_time = _by(np.maximum(self._arrival(more), self._opens), self._last_start(more))
        return in_time & _by(self._shortest(more), self._hours.longest + more[LONGEST])

    def can_rest(self, more: Floats, longer_spells: float = 0) -> Bools:
        """Of tours that fit: whether they do so with the break, or can go at a time when none is due."""
        hours, service, spell = self._hours, self._service, self._hours.break_after + longer_spells
        if not hours.break_min.any():
            return np.ones(self.start.shape, np.bool_)
        arrival, last_start, longest = self._arrival(more), self._last_start(more), hours.longest + more[LONGEST]
        start = np.maximum(arrival, self._opens)

        def needs_none(first: Floats, last: Floats) -> Bools:
            leaves, _, back = self._days(first, last, last_start)
            return _by(first, last) & _by(back - leaves, np.minimum(longest, spell)).any(axis=0)

        def rests(soonest: Floats, latest: Floats, served_min: float) -> Bools:
            first, last = np.maximum(soonest, hours.break_start), np.minimum(latest, hours.break_end)
            leaves, begins, back = self._days(first, last, last_start, hours.break_min, served_min)
            spells = np.maximum(begins - leaves, back - begins - hours.break_min)
            return _by(first, last) & (_by(back - leaves, longest) & _by(spells, spell)).any(axis=0)

        return (
            needs_none(start, np.minimum(last_start, self._home.departure(hours.break_end) - service))
            | needs_none(np.maximum(start, self._there.arrival(hours.break_start)), last_start)
            | rests(arrival, last_start - hours.break_min, 0)
            | rests(start + service, self._home.departure(self._last_return(more)) - hours.break_min, service)
        )

    def spell_needed(self, more: Floats, wave: int, option: int) -> tuple[int, bool]:
        """The whole minutes by which spells must be longer; and whether the break's window must be moved as well."""
        most = math.ceil(self._horizon + more[DAY].max())
        longer = bisect_left(range(most), True, key=lambda own: self.can_rest(more, own)[wave, option])
        if longer < most:
            return longer, False
        return math.ceil(max(self._shortest(more)[wave, option] - self._hours.break_after[option], 0)), True

    def _shortest(self, more: Floats) -> Floats:
        """From departure to return, without a break."""
        last_start = self._last_start(more)
        leaves, _, back = self._days(np.maximum(self._arrival(more), self._opens), last_start, last_start)
        return floats((back - leaves).min(axis=0))

    def _days(
        self, first: Floats, last: Floats, last_start: Floats, rest_min: Floats | float = 0, served_min: float = 0
    ) -> tuple[Floats, Floats, Floats]:
        """The days worth trying, along a new first axis: when each leaves, begins its rest at the door, and is back.
        That rest begins from `first` to `last`, after so much of the service."""
        left_min = self._service - served_min
        telling = np.vstack([self._telling_arrivals + served_min, self._telling_departures - left_min - rest_min])
        telling = np.vstack([telling, np.zeros_like(self._opens)])[:, None]
        begins = np.maximum(np.minimum(telling, np.minimum(last, last_start + served_min)), first)
        leaves = self._there.departure(np.minimum(begins - served_min, last_start))
        return leaves, begins, self._home.arrival(np.maximum(begins + rest_min, self._opens) + left_min)

    def _arrival(self, more: Floats) -> Floats:
        soonest = np.maximum(self._hours.start - more[SHIFT_START], self._doors.site_opens - more[SITE_OPENS])
        return self._there.arrival(np.maximum(self._depart, soonest))

    def _last_return(self, more: Floats) -> Floats:
        closes = np.minimum(self._horizon + more[DAY], self._doors.site_closes + more[SITE_CLOSES])
        return floats(np.minimum(closes, self._hours.end + more[SHIFT_END]))

    def _last_start(self, more: Floats) -> Floats:
        closes = np.minimum(self._doors.latest + more[WINDOW], self._doors.closes + more[HOURS])
        return floats(np.minimum(closes, self._home.departure(self._last_return(more)) - self._service))


def _by(minute: Floats, limit: Floats) -> Bools:
    return minute <= limit + SEARCH_TIME_TOLERANCE


def _whole(minutes: Floats) -> Floats:
    return floats(np.maximum(np.ceil(minutes - SEARCH_TIME_TOLERANCE), 0))
