"""A case and its plan, joined once for all the sheets."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from ...model import Case, Customer, Place, Plan, Site, TrunkTrip
from ..wording import Words, catalogue
from .file_names import site_file_stems
from .roster import roster
from .shortening import shortened
from .tour_sheet import TourSheet, tour_sheets


@dataclass(frozen=True, slots=True)
class Lane:
    """All the trunk trucks from one site to another."""

    origin: Site
    destination: Site
    loads: tuple[int, ...]
    cost: float

    @property
    def quantity(self) -> int:
        return sum(self.loads)

    @property
    def trucks_by_load(self) -> list[tuple[int, int]]:
        return sorted(Counter(self.loads).items(), reverse=True)


class Day:
    """A kept tour may name a place that the case has since lost; `earlier` still knows it, or its id stands in."""

    def __init__(self, case: Case, plan: Plan, earlier: Case | None = None) -> None:
        self.case, self.plan = case, plan
        self.words = Words(case.settings)
        known = earlier or case
        self.sites = {site.id: site for site in sorted(case.sites, key=_plants_first)}
        trips = plan.replenishments + plan.recoveries
        ends = [end for trip in trips for end in (trip.origin, trip.destination)]
        for site in (*(tour.site for tour in plan.tours), *ends):
            if site not in self.sites:
                self.sites[site] = known.site_by_id.get(site) or Site(id=site, kind="depot")
        self.customers = dict(case.customer_by_id)
        visited = [stop.customer for tour in plan.tours for stop in tour.stops]
        for customer in (*visited, *(missed.customer for missed in plan.unserved)):
            if customer not in self.customers:
                self.customers[customer] = known.customer_by_id.get(customer) or Customer(id=customer)

        self.no_orders = _lack_of_orders(case, self.words)
        said_at_the_top = [catalogue("en")["phrases"][phrase] for phrase in ("no_orders", "only_returns")]
        self.notes = [note for note in plan.notes if note not in said_at_the_top]
        self.file_stems = site_file_stems(case.site_by_id)
        self.replenishments, self.recoveries = self._lanes(plan.replenishments), self._lanes(plan.recoveries)
        self.tours = tour_sheets(case, plan, self.sites, self.customers)
        self.tour_by_id = {sheet.tour.id: sheet for sheet in self.tours}
        self.tours_by_site: dict[str, list[TourSheet]] = {site: [] for site in self.sites}
        for sheet in self.tours:
            self.tours_by_site[sheet.site.id].append(sheet)
        self.trucks_by_site = {site: self._trucks(sheets) for site, sheets in self.tours_by_site.items()}
        self.truck_of = {
            sheet.tour.id: number
            for trucks in self.trucks_by_site.values()
            for number, truck in enumerate(trucks, 1)
            for sheet in truck
        }

    @classmethod
    def to_print(cls, case: Case, plan: Plan, earlier: Case | None = None) -> Self:
        """The day with its long texts shortened. Its files are still named after the whole ids."""
        day = cls(shortened(case), shortened(plan), shortened(earlier))
        day.file_stems = {shortened(site, "id"): stem for site, stem in site_file_stems(case.site_by_id).items()}
        return day

    def _lanes(self, trips: Iterable[TrunkTrip]) -> list[Lane]:
        by_ends: dict[tuple[str, str], list[TrunkTrip]] = {}
        for trip in trips:
            by_ends.setdefault((trip.origin, trip.destination), []).append(trip)
        return [
            Lane(self.sites[start], self.sites[end], tuple(t.quantity for t in run), sum(t.cost for t in run))
            for (start, end), run in by_ends.items()
        ]

    def _trucks(self, sheets: Iterable[TourSheet]) -> list[list[TourSheet]]:
        trucks = roster((sheet.tour for sheet in sheets), self.case.settings.report.reload_min)
        return [[self.tour_by_id[tour.id] for tour in truck] for truck in trucks]


def _lack_of_orders(case: Case, words: Words) -> str:
    """What every sheet says first on a day without any order; blank on other days."""
    if any(customer.deliver for customer in case.customers):
        return ""
    return words("only_returns" if any(customer.collect for customer in case.customers) else "no_orders")


def natural_order(text: str) -> list[str | tuple[int, str]]:
    """Sorts D2 before D10."""
    parts = re.split("([0-9]+)", text.casefold())
    return [(len(part), part) if number % 2 else part for number, part in enumerate(parts)]


def _plants_first(site: Site) -> tuple[bool, list[str | tuple[int, str]]]:
    return site.kind != "plant", natural_order(site.id)


def title(place: Place) -> str:
    return place.name or place.id


def full_title(place: Place) -> str:
    """The name with the id, for sentences: two shops may share a name."""
    return place.id if title(place) == place.id else f"{place.name} ({place.id})"
