"""The day on which each order that waits is expected to go, and what it would cost there."""

import datetime as dt
import math
from collections.abc import Sequence

import numpy as np

from ...model import Case, Line
from ...model.driver import staffed
from ...model.week import Order
from ..runtime.arrays import floats
from .homes import Homes
from .horizon import Horizon, lines_due

DETOUR = 0.9  # of the way to the nearest other stop: what one more stop adds to a tour
NEAR_SHOPS = 30  # that may be that stop
OVERHEAD_SHARE = 1.3  # of an order's part in a full truck: on average, trucks leave with room to spare


class OrderDays:
    """`horizon` has the orders of one day alone. The largest of the others choose first."""

    def __init__(self, case: Case, homes: Homes, horizon: Horizon, orders: Sequence[Order]) -> None:
        self._case, self._homes, units = case, homes, horizon.shelves.units
        self._number = {day.date: d for d, day in enumerate(case.week.days, start=1)}
        today = {who.id: lines for who in case.customers if (lines := lines_due(who))}
        self._callers = [set(today), *(set(day.orders) for day in case.week.days)]
        self._known, self._demand = floats(units @ horizon.ordered), floats(units @ horizon.demand)
        known = [*today.items(), *(own for day in case.week.days for own in day.orders.items())]
        efforts = [self._effort(*own) for own in (*known, *((o.customer, o.lines) for o in orders))]
        self._usual_units = max(sum(room for room, _ in efforts) / max(len(efforts), 1), 1)
        per_unit = max(sum(minutes for _, minutes in efforts), 1e-9) / max(sum(room for room, _ in efforts), 1)
        fleets = (
            staffed(case.vehicle_types, case.drivers_at_work),
            *(day.fleet or case.vehicle_types for day in case.week.days),
        )
        self.most_units, minutes = floats([homes.limits(fleet) for fleet in fleets]).transpose(1, 0, 2)
        self._room = np.minimum(self.most_units, minutes / per_unit)
        self.expected: list[tuple[Order, dt.date | None]] = []
        self._urgent: set[tuple[str, dt.date, dt.date]] = set()
        for order in sorted(
            orders, key=lambda own: (len(own.later_days), -self._effort(own.customer, own.lines)[0], own.key)
        ):
            self.expected.append((order, self._choose_day(order)))
        self._day_of = {order.key: day for order, day in self.expected}

    def is_urgent(self, order: Order) -> bool:
        """Whether its site's trucks are likely to be full on all its later days, or its customer is closed then."""
        return order.key in self._urgent or not order.later_days

    def has_company_later(self, order: Order) -> bool:
        """Whether its customer has another order on the day that it is expected on."""
        day = self._day_of[order.key]
        return any(own.date == day and order.customer in own.orders for own in self._case.week.days)

    def cost_later(self, order: Order) -> float:
        """With more days to choose from, it will sooner find a truck that passes."""
        homes, position = self._homes, self._homes.position(order.customer)
        if self.is_urgent(order) or (site := homes.of(order.customer)) < 0:
            return math.inf
        truck, (room, service_min) = homes.trucks[site], homes.effort(order.customer, order.lines)
        if self.has_company_later(order):
            service_min -= homes.effort(order.customer, ())[1]
        day = self._number.get(self._day_of[order.key] or dt.date.min, 0)  # a day beyond view is like today
        stops = max(self._demand[day, site], self._known[day, site]) / self._usual_units
        per_km = truck.per_km + truck.per_minute * 60 / (self._case.settings.travel.speed_kmh * homes.speeds[0])
        tour = truck.per_tour + truck.per_minute * truck.reload_min + 2 * homes.km[position] * per_km
        share = max(OVERHEAD_SHARE * room / truck.capacity, 1 / max(stops, 1) ** 2)
        detour_km = 0 if self.has_company_later(order) else DETOUR * self._to_next_stop(position, site, day)
        return float(
            truck.per_minute * service_min + (share * tour + detour_km * per_km) / len(order.later_days) ** 0.25
        )

    def _effort(self, customer: str, lines: tuple[Line, ...]) -> tuple[int, float]:
        """Its room, and its minutes with its part of the way there and back."""
        homes = self._homes
        if (site := homes.of(customer)) < 0:
            return 0, 0.0
        (room, minutes), truck = homes.effort(customer, lines), homes.trucks[site]
        return room, minutes + room / truck.capacity * (2 * homes.minutes[homes.position(customer)] + truck.reload_min)

    def _choose_day(self, order: Order) -> dt.date | None:
        """One with room; of those, one on which the customer is visited anyway; else the nearest to its own."""
        site, (room, _) = self._homes.of(order.customer), self._effort(order.customer, order.lines)

        def drawbacks(date: dt.date) -> tuple[bool, bool, int]:
            day = self._number.get(date)
            is_full = (
                day is not None and max(self._known[day, site] + room, self._demand[day, site]) > self._room[day, site]
            )
            return (
                bool(is_full and site >= 0),
                day is None or order.customer not in self._callers[day],
                abs((date - order.date).days),
            )

        if (date := min(order.later_days, key=drawbacks, default=None)) is None:
            return None
        if drawbacks(date)[0]:
            self._urgent.add(order.key)
        if (day := self._number.get(date)) is not None and site >= 0:
            self._known[day, site] += room
            self._callers[day].add(order.customer)
        return date

    def _to_next_stop(self, position: int, site: int, day: int) -> float:
        """The km to be expected, if each shop without a known order has the same chance of one."""
        homes, first = self._homes, len(self._case.sites)
        shops = np.flatnonzero(homes.site == site)
        km = homes.travel.legs(first + position, first + (shops := shops[shops != position]))[0]
        unknown = max(self._demand[day, site] - self._known[day, site], 0) / self._usual_units
        chance, expected, none_yet = min(unknown / max(len(shops), 1), 1), 0.0, 1.0
        for k in np.argsort(km, kind="stable")[:NEAR_SHOPS].tolist():
            own = 1 if self._case.customers[shops[k]].id in self._callers[day] else chance
            expected, none_yet = expected + none_yet * own * min(km[k], homes.km[position]), none_yet * (1 - own)
        return float(expected + none_yet * homes.km[position])
