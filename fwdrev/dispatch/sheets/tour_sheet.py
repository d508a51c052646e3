"""What a driver needs to know of a tour."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from ...model import Cancellation, Case, Customer, Plan, Site, Stop, Tour, VehicleType
from ...model.accounts import stock_lines, trunk_items
from .items import Assortment, Item, weights
from .short_lines import ShortItem

Supply = Literal["replenishment", "production"]

_MOST_NOTE_LINES = 12
_KG_DECIMALS = 6
_LOADING_MIN = 60  # a tour that leaves this long after its stock is ready has not waited for it


@dataclass(frozen=True, slots=True, kw_only=True)
class StopLine:
    """`deliver`, `collect` and `items` are what is to happen at the door: the stop's, less what was cancelled."""

    number: int
    stop: Stop
    customer: Customer
    deliver: int
    collect: int
    items: tuple[Item, ...]
    planned_items: tuple[Item, ...]
    cancelled_items: tuple[Item, ...]
    full_after: int
    empties_after: int
    kg_after: float
    is_stranded: bool = False  # the truck broke down before it, so all of it counts as cancelled
    short: tuple[ShortItem, ...] = ()  # of the customer's whole order, at each of its visits
    visit: int = 1  # in order of time, of the `visits` that its customer really gets
    visits: int = 1

    @property
    def is_split(self) -> bool:
        """Whether it brings only a part of the order."""
        return max(self.visits, self.stop.parts) > 1

    @property
    def is_amount_unknown(self) -> bool:
        """As with an amount, a visit for empties is not concerned if goods were ordered."""
        return self.customer.bill.is_unknown and not self.skipped and bool(self.deliver or not self.customer.deliver)

    @property
    def goods(self) -> list[tuple[Item, ShortItem | None]]:
        """The items, and after them the products that are short and of which this stop gets nothing."""
        short = {item.product.id: item for item in self.short}
        carried = [(item, short.pop(item.product.id, None)) for item in self.items]
        return carried + [(Item(item.product, item.label, 0, 0), item) for item in short.values()]

    @property
    def cancelled(self) -> tuple[int, int]:
        return self.stop.deliver - self.deliver, self.stop.collect - self.collect

    @property
    def is_reduced(self) -> bool:
        """A few small items fewer may leave the units as they were."""
        return any(self.cancelled) or bool(self.cancelled_items)

    @property
    def is_to_be_told(self) -> bool:
        """Whether a driver who is on the way to it must hear of a change."""
        return self.is_reduced and not self.is_stranded

    @property
    def is_told_by_lines(self) -> bool:
        """Not where units were cancelled without saying of which product."""
        return bool(self.stop.lines) and (bool(self.cancelled_items) or not self.is_reduced)

    @property
    def note_lines(self) -> list[str]:
        """A stop's row cannot be split over pages, so a note of very many lines runs on in its last."""
        lines = self.customer.notes.splitlines()
        return lines[:_MOST_NOTE_LINES] + ([" ".join(rest)] if (rest := lines[_MOST_NOTE_LINES:]) else [])

    @property
    def skipped(self) -> bool:
        return self.is_reduced and not self.deliver and not self.collect and not self.items


@dataclass(frozen=True, slots=True, kw_only=True)
class TourSheet:
    anchor: str
    tour: Tour
    site: Site
    lines: tuple[StopLine, ...]
    capacity: int
    max_kg: float | None
    fixed_cost: float
    reload_min: float
    awaits: Supply | None  # its load is not all at the site before `ready_min`
    ready_min: float
    items_loaded: tuple[Item, ...]
    empty_items_back: tuple[Item, ...]

    @property
    def reached(self) -> tuple[StopLine, ...]:
        """Its stops up to a breakdown."""
        return self.lines[: len(self.tour.stops)]

    @property
    def awaits_replenishment(self) -> bool:
        return self.awaits == "replenishment"

    @property
    def empties_back(self) -> int:
        return sum(line.collect for line in self.lines)

    @property
    def peak_load(self) -> int:
        return max([self.tour.loaded, *(line.full_after + line.empties_after for line in self.lines)])

    @property
    def full_back(self) -> int:
        return self.tour.loaded - sum(line.deliver for line in self.lines)

    @property
    def load_kg(self) -> float:
        return _load_kg(self.tour)

    @property
    def peak_kg(self) -> float:
        return max([self.load_kg, *(line.kg_after for line in self.lines)])

    @property
    def kg_back(self) -> float:
        return self.lines[-1].kg_after if self.lines else 0


def tour_sheets(
    case: Case,
    plan: Plan,
    sites: Mapping[str, Site],
    customers: Mapping[str, Customer],
    assortment: Assortment,
    *,
    short: Mapping[str, tuple[ShortItem, ...]],
) -> list[TourSheet]:
    """Site by site, and by departure within a site."""
    rank = {site: number for number, site in enumerate(sites)}
    tours = sorted(plan.tours, key=lambda tour: (rank[tour.site], tour.depart_min))
    usual = VehicleType.of(case.settings.vehicle, case.settings, site="", type=None, count=None)
    awaited = dict(_awaited_supplies(case, plan, tours))
    cancellations = defaultdict(list)
    for cancellation in plan.cancellations:
        cancellations[cancellation.tour].append(cancellation)
    sheets = []
    reloaded_min: dict[str | None, float] = {}  # by truck, after its tours so far
    for number, tour in enumerate(tours, 1):
        vehicle = case.vehicle_by_kind.get((tour.site, tour.vehicle_type)) or usual
        wanted_min = max(reloaded_min.get(tour.truck, -math.inf), tour.depart_min - _LOADING_MIN)
        if tour.truck:
            reloaded_min[tour.truck] = tour.return_min + vehicle.rules.reload_min
        lines = tuple(
            replace(line, short=short[line.customer.id]) if line.customer.id in short and not line.skipped else line
            for line in _stop_lines(tour, cancellations[tour.id], customers, assortment)
        )
        sheet = TourSheet(
            anchor=f"tour-{number}",
            tour=tour,
            site=sites[tour.site],
            lines=lines,
            capacity=vehicle.capacity,
            max_kg=vehicle.max_kg,
            fixed_cost=min(vehicle.fixed_cost, tour.cost),
            reload_min=vehicle.rules.reload_min,
            awaits=awaited.get(tour.id) if wanted_min < ready_min(case, tour.site) else None,
            ready_min=ready_min(case, tour.site),
            items_loaded=assortment.summed(
                Item(item.product, item.label, item.deliver, 0) for line in lines for item in line.planned_items
            ),
            empty_items_back=assortment.summed(
                Item(item.product, item.label, 0, item.collect) for line in lines for item in line.items
            ),
        )
        sheets.append(sheet)
    return _with_visit_numbers(sheets)


def _with_visit_numbers(sheets: list[TourSheet]) -> list[TourSheet]:
    """A stop's `part` counts the loads that the order was cut into, which need not all go, nor in that order."""
    visits = defaultdict[str, list[tuple[float, int, int]]](list)
    for k, sheet in enumerate(sheets):
        for line in (line for line in sheet.reached if not line.skipped):
            visits[line.customer.id].append((line.stop.start_min, k, line.number - 1))
    lines = [list(sheet.lines) for sheet in sheets]
    for own in (own for own in visits.values() if len(own) > 1):
        for visit, (_, k, place) in enumerate(sorted(own), 1):
            lines[k][place] = replace(lines[k][place], visit=visit, visits=len(own))
    return [replace(sheet, lines=tuple(own)) for sheet, own in zip(sheets, lines, strict=True)]


def ready_min(case: Case, site: str) -> float:
    """As `Case.ready_min`, also for a site that only a kept trip still names."""
    return case.ready_min(site) if site in case.site_by_id else case.settings.trunk.arrival_min


def _awaited_supplies(case: Case, plan: Plan, by_departure: Iterable[Tour]) -> Iterator[tuple[str, Supply]]:
    """The tours that the opening stock does not cover, when trucks are loaded in the order in which they leave."""
    supply: dict[tuple[str, str], Supply] = {
        (stock.site, stock.product): "production"
        for stock in case.stocks
        if stock.produced and case.stock_by_site[stock.site].ready_min is not None
    }
    taken = Counter[tuple[str, str]]()
    for trip in plan.replenishments:
        for product, items in trunk_items(trip, by_product=case.by_product):
            taken[trip.origin, product] += items
            if trip.destination in case.site_by_id:
                supply[trip.destination, product] = "replenishment"
    for tour in by_departure:
        loaded = Counter[tuple[str, str]]()
        for stop in tour.stops + tour.stranded:
            for line in stock_lines(stop, by_product=case.by_product):
                loaded[tour.site, line.product] += line.deliver
        taken.update(loaded)
        awaited = {supply[key] for key in +loaded if key in supply and taken[key] > case.stock_of(*key).opening}
        # A kept tour may have left early with stock that was recounted since.
        if awaited and round(tour.depart_min, 3) >= round(case.ready_min(tour.site), 3):
            yield tour.id, "replenishment" if "replenishment" in awaited else "production"


def _load_kg(tour: Tour) -> float:
    return round(math.fsum(stop.deliver_kg for stop in tour.stops + tour.stranded), _KG_DECIMALS)


def _stop_lines(
    tour: Tour, cancelled: list[Cancellation], customers: Mapping[str, Customer], assortment: Assortment
) -> Iterator[StopLine]:
    to_keep: defaultdict[str, int] = defaultdict(int)
    to_leave: defaultdict[str, int] = defaultdict(int)
    unwanted: defaultdict[str, tuple[Item, ...]] = defaultdict(tuple)
    for cancellation in cancelled:
        to_keep[cancellation.customer] += cancellation.deliver
        to_leave[cancellation.customer] += cancellation.collect
        unwanted[cancellation.customer] += assortment.items_of(cancellation)
    full, empties, kg = tour.loaded, 0, _load_kg(tour)
    for number, stop in enumerate(tour.stops + tour.stranded, 1):
        if is_stranded := number > len(tour.stops):
            to_keep[stop.customer], to_leave[stop.customer] = stop.deliver, stop.collect
            unwanted[stop.customer] = assortment.items_of(stop)
        kept, left = min(stop.deliver, to_keep[stop.customer]), min(stop.collect, to_leave[stop.customer])
        to_keep[stop.customer] -= kept
        to_leave[stop.customer] -= left
        planned = assortment.items_of(stop)
        items = assortment.summed(planned, less=unwanted[stop.customer])
        dropped = assortment.summed(planned, less=items)
        unwanted[stop.customer] = assortment.summed(unwanted[stop.customer], less=dropped)
        kept_kg, left_kg = weights(dropped)
        if not assortment.is_used:
            kept_kg, left_kg = (
                stop.deliver_kg * kept / (stop.deliver or 1),
                stop.collect_kg * left / (stop.collect or 1),
            )
        full -= stop.deliver - kept
        empties += stop.collect - left
        kg += stop.collect_kg - left_kg - stop.deliver_kg + kept_kg
        yield StopLine(
            number=number,
            stop=stop,
            customer=customers[stop.customer],
            deliver=stop.deliver - kept,
            collect=stop.collect - left,
            items=items,
            planned_items=planned,
            cancelled_items=dropped,
            full_after=full,
            empties_after=empties,
            kg_after=max(0.0, round(kg, _KG_DECIMALS)),
            is_stranded=is_stranded,
        )
