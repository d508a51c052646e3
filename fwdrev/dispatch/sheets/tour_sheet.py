"""What a driver needs to know of a tour."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from ...model import Cancellation, Case, Customer, Plan, Site, Stop, Tour, VehicleType

_MOST_NOTE_LINES = 12


@dataclass(frozen=True, slots=True, kw_only=True)
class StopLine:
    """`deliver` and `collect` are what is to happen at the door: the stop's figures less what was cancelled."""

    number: int
    stop: Stop
    customer: Customer
    deliver: int
    collect: int
    full_after: int
    empties_after: int

    @property
    def cancelled(self) -> tuple[int, int]:
        return self.stop.deliver - self.deliver, self.stop.collect - self.collect

    @property
    def note_lines(self) -> list[str]:
        """A stop's row cannot be split over pages, so a note of very many lines runs on in its last."""
        lines = self.customer.notes.splitlines()
        return lines[:_MOST_NOTE_LINES] + ([" ".join(rest)] if (rest := lines[_MOST_NOTE_LINES:]) else [])

    @property
    def skipped(self) -> bool:
        return any(self.cancelled) and not self.deliver and not self.collect


@dataclass(frozen=True, slots=True, kw_only=True)
class TourSheet:
    anchor: str
    tour: Tour
    site: Site
    lines: tuple[StopLine, ...]
    capacity: int
    fixed_cost: float
    reload_min: float
    awaits_replenishment: bool

    @property
    def empties_back(self) -> int:
        return sum(line.collect for line in self.lines)

    @property
    def peak_load(self) -> int:
        return max([self.tour.deliver, *(line.full_after + line.empties_after for line in self.lines)])

    @property
    def full_back(self) -> int:
        return self.tour.deliver - sum(line.deliver for line in self.lines)


def tour_sheets(
    case: Case, plan: Plan, sites: Mapping[str, Site], customers: Mapping[str, Customer]
) -> list[TourSheet]:
    """Site by site, and by departure within a site."""
    rank = {site: number for number, site in enumerate(sites)}
    tours = sorted(plan.tours, key=lambda tour: (rank[tour.site], tour.depart_min))
    vehicles = {(vehicle.site, vehicle.type): vehicle for vehicle in case.vehicle_types}
    usual = VehicleType.of(case.settings.vehicle, case.settings, site="", type=None, count=None)
    awaiting = set(_awaiting_replenishment(case, plan, tours))
    cancellations = defaultdict(list)
    for cancellation in plan.cancellations:
        cancellations[cancellation.tour].append(cancellation)
    sheets = []
    for number, tour in enumerate(tours, 1):
        vehicle = vehicles.get((tour.site, tour.vehicle_type)) or usual
        sheet = TourSheet(
            anchor=f"tour-{number}",
            tour=tour,
            site=sites[tour.site],
            lines=tuple(_stop_lines(tour, cancellations[tour.id], customers)),
            capacity=vehicle.capacity,
            fixed_cost=min(vehicle.fixed_cost, tour.cost),
            reload_min=vehicle.rules.reload_min,
            awaits_replenishment=tour.id in awaiting,
        )
        sheets.append(sheet)
    return sheets


def _awaiting_replenishment(case: Case, plan: Plan, by_departure: Iterable[Tour]) -> Iterator[str]:
    """The tours that the opening stock does not cover, when trucks are loaded in the order in which they leave."""
    replenished = {trip.destination for trip in plan.replenishments}
    left = {site: stock.available for site, stock in case.stock_by_site.items() if site in replenished}
    for tour in by_departure:
        if tour.site in left and tour.deliver:
            left[tour.site] -= tour.deliver
            # A kept tour may have left early with stock that was recounted since.
            if left[tour.site] < 0 and round(tour.depart_min, 3) >= round(case.settings.trunk.arrival_min, 3):
                yield tour.id


def _stop_lines(tour: Tour, cancelled: list[Cancellation], customers: Mapping[str, Customer]) -> Iterator[StopLine]:
    to_keep: defaultdict[str, int] = defaultdict(int)
    to_leave: defaultdict[str, int] = defaultdict(int)
    for cancellation in cancelled:
        to_keep[cancellation.customer] += cancellation.deliver
        to_leave[cancellation.customer] += cancellation.collect
    full, empties = tour.deliver, 0
    for number, stop in enumerate(tour.stops, 1):
        kept, left = min(stop.deliver, to_keep[stop.customer]), min(stop.collect, to_leave[stop.customer])
        to_keep[stop.customer] -= kept
        to_leave[stop.customer] -= left
        full -= stop.deliver - kept
        empties += stop.collect - left
        yield StopLine(
            number=number,
            stop=stop,
            customer=customers[stop.customer],
            deliver=stop.deliver - kept,
            collect=stop.collect - left,
            full_after=full,
            empties_after=empties,
        )
