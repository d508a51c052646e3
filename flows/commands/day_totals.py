"""The day in a few figures, in which a misread unit or column stands out."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from fwdrev.ingest.faults.problems import counted, quoted
from fwdrev.model import Case, Customer
from fwdrev.model.cover import Cover, cover_of
from fwdrev.model.driver import staffed
from fwdrev.model.measure import Measure
from fwdrev.model.traffic import within
from fwdrev.network import Travel

from .roster_totals import Roster, roster_lines, roster_of

_MOST_PRODUCTS = 5
_MOST_CLASSES = 12


@dataclass(frozen=True)
class Largest:
    customer: str
    units: int


@dataclass(frozen=True)
class Farthest:
    customer: str
    site: str  # the nearest
    km: float


@dataclass(frozen=True)
class Speed:
    road_class: str
    start: str
    end: str
    speed: float


@dataclass(frozen=True)
class DayTotals:
    plants: int
    depots: int
    customers: int
    deliver: int
    collect: int
    deliver_kg: float
    collect_kg: float
    with_windows: int
    closed: int
    without_location: int
    beyond_radius: int
    largest: Largest | None
    farthest: Farthest | None
    stock: int
    trucks: int | None  # None: as many as are needed
    truck_room: int | None  # of one tour with each truck
    day_room: int | None  # of all the tours that they may run
    largest_truck: int
    products: int | None  # that are ordered; None where they are pooled
    scarce: list[Cover]  # those that all sites together hold too little of, the worst first
    drivers: Roster | None  # None: there are no named ones
    traffic: list[Speed]  # within the day's hours
    room_step: float | None = None  # a unit here is so much of the case's measure


def totals_of(case: Case) -> DayTotals:
    due = [customer for customer in case.customers if customer.deliver or customer.collect]
    travel = Travel(case)
    places = np.array([travel.customer_index[customer.id] for customer in due], np.int64)
    km = np.array([travel.legs(site, places)[0] for site in range(len(case.sites))]).reshape(len(case.sites), -1)
    nearest_km = km.min(axis=0)
    farthest = None
    if np.isfinite(nearest_km).any():
        k = int(np.where(np.isfinite(nearest_km), nearest_km, -1).argmax())
        farthest = Farthest(due[k].id, case.sites[int(km[:, k].argmin())].id, round(float(nearest_km[k]), 3))
    largest = max(due, key=_units, default=None)
    kinds = Counter(site.kind for site in case.sites)
    types = [truck for truck in staffed(case.vehicle_types, case.drivers_at_work) if truck.count != 0]
    counts = [math.inf if truck.count is None else truck.count for truck in types]
    rooms = [count * truck.capacity for count, truck in zip(counts, types, strict=True)]
    covers = cover_of(case) if case.by_product else []
    return DayTotals(
        plants=kinds["plant"],
        depots=kinds["depot"],
        customers=len(due),
        deliver=sum(customer.deliver for customer in due),
        collect=sum(customer.collect for customer in due),
        deliver_kg=round(math.fsum(customer.deliver_kg for customer in due), 3),
        collect_kg=round(math.fsum(customer.collect_kg for customer in due), 3),
        with_windows=sum(map(_has_window, due)),
        closed=sum(customer.open_spans == () for customer in due),
        without_location=sum(not travel.is_located(place) for place in places.tolist()),
        beyond_radius=int((np.isfinite(nearest_km) & (nearest_km > case.settings.travel.service_radius_km)).sum()),
        largest=None if largest is None else Largest(largest.id, _units(largest)),
        farthest=farthest,
        stock=sum(stock.available for stock in case.stock_by_site.values()),
        trucks=_whole(sum(counts)),
        truck_room=_whole(sum(rooms)),
        day_room=_whole(sum(room * truck.rules.tours_per_truck for room, truck in zip(rooms, types, strict=True))),
        largest_truck=max((truck.capacity for truck in types), default=0),
        products=len(covers) if case.by_product else None,
        scarce=[cover for cover in covers if cover.held < cover.ordered],
        drivers=roster_of(case),
        traffic=[
            Speed(road_class, case.settings.day.clock(start), case.settings.day.clock(end), speed)
            for start, end, speed, road_class in within(case.traffic, case.settings.day.horizon_min)
        ],
        room_step=case.settings.input.room_step,
    )


def headline(day: DayTotals) -> str:
    room = Measure(day.room_step).figure
    return (
        f"{counted(day.plants, 'plant')}, {counted(day.depots, 'depot')}, "
        f"{counted(day.customers, 'customer')} to visit: "
        f"{counted(room(day.deliver), 'unit')} to deliver, {room(day.collect):,} to collect."
    )


def total_lines(day: DayTotals) -> Iterator[tuple[str, str]]:
    """Each with its label."""
    room = Measure(day.room_step).figure
    troubles = {
        "closed all day": day.closed,
        "without a location": day.without_location,
        "beyond service_radius_km": day.beyond_radius,
    }
    remarks = "".join(f", {count:,} {trouble}" for trouble, count in troubles.items() if count)
    yield "customers", f"{day.customers:,}, of which {day.with_windows:,} with a window or hours{remarks}"
    for label, units, kg in (("out", day.deliver, day.deliver_kg), ("back", day.collect, day.collect_kg)):
        yield label, counted(room(units), "unit") + (f", {kg:,.0f} kg" if kg else "")
    if day.largest:
        truck = f"the largest truck takes {room(day.largest_truck):,}"
        yield "largest", f"{quoted(day.largest.customer)}, {counted(room(day.largest.units), 'unit')}; {truck}"
    if day.farthest:
        yield "farthest", f"{quoted(day.farthest.customer)}, {day.farthest.km:,.1f} km from {quoted(day.farthest.site)}"
    stock, ordered = room(day.stock), room(day.deliver)
    yield "stock", f"{counted(stock, 'full unit')} for {ordered:,} ordered{_lack(stock, ordered)}"
    if day.products is not None:
        yield "products", _products(day)
    yield "trucks", _trucks(day)
    if day.drivers:
        yield from roster_lines(day.drivers)
    yield from _traffic_lines(day.traffic)


def _traffic_lines(traffic: list[Speed]) -> Iterator[tuple[str, str]]:
    classes = sorted({own.road_class for own in traffic})
    for number, name in enumerate(classes[:_MOST_CLASSES]):
        roads = quoted(name) if name else "other roads" if classes[1:] else "all roads"
        periods = (f"{own.start}-{own.end} at {100 * own.speed:,.6g}%" for own in traffic if own.road_class == name)
        yield "" if number else "traffic", f"{roads}: {', '.join(periods)} of the usual speed"
    if classes[_MOST_CLASSES:]:
        yield "", f"and {len(classes) - _MOST_CLASSES:,} more; --json lists all"


def _products(day: DayTotals) -> str:
    if not day.scarce:
        return f"{day.products:,} ordered, and the sites together hold enough of each"
    text = Measure(day.room_step).text
    named = [
        f"{quoted(each.product)} {text(each.held, each.product)} for {text(each.ordered, each.product)}"
        for each in day.scarce[:_MOST_PRODUCTS]
    ]
    more = f", and {rest:,} more" if (rest := len(day.scarce) - len(named)) else ""
    return f"{day.products:,} ordered, {len(day.scarce):,} SHORT: {', '.join(named)}{more}"


def _trucks(day: DayTotals) -> str:
    needed, room = max(day.deliver, day.collect), Measure(day.room_step).figure
    if day.trucks is None:
        return f"as many as are needed; the day fills at least {-(-needed // day.largest_truck):,}"
    if day.day_room == day.truck_room:
        reloading = ""
    else:
        reloading = (
            ", and reload without limit" if day.day_room is None else f", or {room(day.day_room):,} with reloading"
        )
    lack = "" if day.day_room is None else _lack(room(day.day_room), room(needed))
    return (
        f"{day.trucks:,} with room for {room(day.truck_room or 0):,}{reloading}; the day needs {room(needed):,}{lack}"
    )


def _lack(supply: int | Decimal, demand: int | Decimal) -> str:
    return f": {demand - supply:,} SHORT" if supply < demand else ""


def _units(customer: Customer) -> int:
    return max(customer.deliver, customer.collect)


def _has_window(customer: Customer) -> bool:
    return (customer.earliest_min, customer.latest_min, customer.open_spans) != (None, None, None)


def _whole(number: float) -> int | None:
    return int(number) if math.isfinite(number) else None
