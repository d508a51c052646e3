"""A case and its plan, joined once for all the sheets."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Self

from ...model import Case, Customer, Overflow, Place, Plan, Shortfall, ShortLine, Site
from ...model.notes import LONG_WAIT, LOW_STOCK, NO_BREAK, long_waits
from ...model.plan import Overdraft
from ...model.truck_figures import truck_days
from ..wording import Words, catalogue
from .crew import Crew, Person
from .file_names import site_file_stems
from .items import Assortment, Item
from .roster import roster
from .short_lines import short_items
from .shortening import shortened
from .tour_sheet import StopLine, TourSheet, ready_min, tour_sheets
from .truck_sheet import TruckSheet
from .trunk import lanes_of


class Day:
    """A kept tour may name a place that the case has since lost; `earlier` still knows it, or its id stands in."""

    def __init__(self, case: Case, plan: Plan, earlier: Case | None = None) -> None:
        self.case, self.plan = case, (plan := plan.with_all_trucks())
        self.words = Words(case.settings)
        known = earlier or case
        self.sites = {site.id: site for site in sorted(case.sites, key=_plants_first)}
        trips = plan.replenishments + plan.recoveries
        ends = [end for trip in trips for end in (trip.origin, trip.destination)]
        lacks: tuple[ShortLine | Shortfall | Overflow | Overdraft, ...] = (
            *plan.short_lines,
            *plan.shortfalls,
            *plan.overflows,
            *plan.overdrafts,
        )
        for site in (*(tour.site for tour in plan.tours), *ends, *(lack.site for lack in lacks if lack.site)):
            if site not in self.sites:
                self.sites[site] = known.site_by_id.get(site) or Site(id=site, kind="depot")
        self.customers = dict(case.customer_by_id)
        visited = [stop.customer for tour in plan.tours for stop in tour.stops + tour.stranded]
        waiting = [missed.customer for missed in plan.unserved] + [line.customer for line in plan.short_lines]
        for customer in visited + waiting + [order.customer for order in plan.deferred]:
            if customer not in self.customers:
                self.customers[customer] = known.customer_by_id.get(customer) or Customer(id=customer)

        self.stocks_up = bool(plan.targets or plan.outlook)  # so what is spare on a trunk truck is for later days
        self.no_orders = _lack_of_orders(case, self.words)
        said_at_the_top = [catalogue("en")["phrases"][phrase] for phrase in ("no_orders", "only_returns")]
        alerted = LONG_WAIT, NO_BREAK, LOW_STOCK
        self.notes = [note for note in plan.notes if note not in said_at_the_top and not note.startswith(alerted)]
        self.file_stems = site_file_stems(case.site_by_id)
        self.replenishments, self.recoveries = lanes_of(plan, self.sites)
        self.assortment = Assortment(case, plan, known, self.words)
        self.empties_held: dict[str, dict[str, int]] = {}  # by customer and product
        for held in sorted(case.empties_held, key=lambda own: self.assortment.rank(own.product)):
            self.empties_held.setdefault(held.customer, {})[held.product] = held.items
        self.has_priorities = any(case.backlog.own_priority(customer.priority) for customer in case.customers)
        self.short_items = short_items(plan, self.assortment)
        self._undersupplied = {*self.short_items, *(missed.customer for missed in plan.unserved if missed.deliver)}
        sheets = tour_sheets(case, plan, self.sites, self.customers, self.assortment, short=self.short_items)
        self.tour_by_id = {sheet.tour.id: sheet for sheet in sheets}
        self.tours_by_site: dict[str, list[TourSheet]] = {site: [] for site in self.sites}
        for sheet in self.tour_by_id.values():
            self.tours_by_site[sheet.site.id].append(sheet)

        self.crew = Crew(case, plan, known)
        self.people = sorted(self.crew.by_id.values(), key=lambda person: by_name(person.name))
        self.truck_days = sorted(truck_days(case, plan), key=lambda own: by_name(self.crew.name(own.id)))
        self.long_waits = {(wait.tour.id, wait.stop): wait for _, wait in long_waits(self.truck_days)}
        # Otherwise each tour simply has a truck of its own, and the sheets suggest a roster instead.
        self.has_truck_days = case.has_truck_rules or any(
            len(own.tours) > 1 or own.cost or own.driver for own in self.truck_days
        )
        # Then the sheets say more of the drivers' hours and their pay.
        self.has_roster = bool(self.people) or any(
            own.rules.min_paid_min or own.rules.overtime_after_min is not None for own in case.vehicle_types
        )
        self.truck_sheets: dict[str, list[TruckSheet]] = {site: [] for site in self.sites}
        self.truck_sheet_of: dict[str, TruckSheet] = {}
        for own in self.truck_days if self.has_truck_days else ():
            truck = TruckSheet(own, [self.tour_by_id[tour.id] for tour in own.tours])
            self.truck_sheets[own.site].append(truck)
            self.truck_sheet_of |= {tour.id: truck for tour in own.tours}
        self.truck_sheet_by_id = {truck.day.id: truck for truck in self.truck_sheet_of.values()}
        self.trucks_by_site = {site: self._trucks(site) for site in self.sites}
        self.truck_of: dict[str, int | str] = {
            sheet.tour.id: str(sheet.tour.truck) if self.has_truck_days else number
            for trucks in self.trucks_by_site.values()
            for number, truck in enumerate(trucks, 1)
            for sheet in truck
        }
        self.tours = list(self.tour_by_id.values())  # in the order of printing
        if self.has_truck_days:
            self.tours = [sheet for trucks in self.trucks_by_site.values() for truck in trucks for sheet in truck]

    @classmethod
    def to_print(cls, case: Case, plan: Plan, earlier: Case | None = None) -> Self:
        """The day with its long texts shortened. Its files are still named after the whole ids."""
        day = cls(shortened(case), shortened(plan), shortened(earlier))
        day.file_stems = {shortened(site, "id"): stem for site, stem in site_file_stems(case.site_by_id).items()}
        return day

    def items_of(self, sheets: Iterable[TourSheet]) -> tuple[Item, ...]:
        """By product, what these tours load and the empties that they bring back."""
        return self.assortment.summed(item for sheet in sheets for item in sheet.items_loaded + sheet.empty_items_back)

    def is_amount_in_doubt(self, line: StopLine) -> bool:
        """It could not be read; or it is for goods of which some do not come, whose price only the office knows."""
        return line.is_amount_unknown or (line.stop.amount_due is not None and line.customer.id in self._undersupplied)

    def held_besides(self, line: StopLine) -> str:
        """The empties that the customer holds of products that have no row at this stop."""
        if not (held := self.empties_held.get(line.customer.id)):
            return ""
        listed, words = {item.product.id for item, _ in line.goods}, self.words
        return ", ".join(
            words.times(words.room(items, name), self.assortment.label(name))
            if name or self.assortment.is_used
            else words.amount(items)
            for name, items in held.items()
            if name not in listed
        )

    def ready_min(self, site: Site) -> float:
        return ready_min(self.case, site.id)

    def truck_title(self, truck: str | int) -> str:
        """Its driver's name, or else such as "Truck P-T1"."""
        return person.name if (person := self.crew.by_id.get(str(truck))) else self.words("truck_n", n=truck)

    def without_tours(self, site: str) -> list[Person]:
        return [own for own in self.people if own.driver.site == site and own.driver.id not in self.truck_sheet_by_id]

    def _trucks(self, site: str) -> list[list[TourSheet]]:
        if self.has_truck_days:
            return [truck.tours for truck in self.truck_sheets[site]]
        sheets = self.tours_by_site[site]
        trucks = [
            [self.tour_by_id[tour.id] for tour in truck]
            for minutes in dict.fromkeys(sheet.reload_min for sheet in sheets)
            for truck in roster((sheet.tour for sheet in sheets if sheet.reload_min == minutes), minutes)
        ]
        return sorted(trucks, key=lambda truck: truck[0].tour.depart_min)


def _lack_of_orders(case: Case, words: Words) -> str:
    """What every sheet says first on a day without any order; blank on other days."""
    if case.has_orders:
        return ""
    return words("only_returns" if any(customer.collect for customer in case.own_customers) else "no_orders")


def natural_order(text: str) -> list[str | tuple[int, str]]:
    """Sorts D2 before D10."""
    parts = re.split("([0-9]+)", text.casefold())
    return [(len(part), part) if number % 2 else part for number, part in enumerate(parts)]


def by_name(name: str) -> list[str | tuple[int, str]]:
    """Sorts Álvaro before Berta."""
    return natural_order("".join(c for c in unicodedata.normalize("NFD", name) if not unicodedata.combining(c)))


def _plants_first(site: Site) -> tuple[bool, list[str | tuple[int, str]]]:
    return site.kind != "plant", natural_order(site.id)


def title(place: Place) -> str:
    return place.name or place.id


def full_title(place: Place) -> str:
    """The name with the id, for sentences: two shops may share a name."""
    return place.id if title(place) == place.id else f"{place.name} ({place.id})"
