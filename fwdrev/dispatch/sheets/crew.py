"""The day's drivers: what the sheets call them, and what each does."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from ...model import Case, Customer, Driver, Plan
from ...model.rerun import broken_trucks

_LONGEST_NAME = 80  # it stands in a head that repeats on every page


@dataclass(frozen=True, slots=True)
class Person:
    driver: Driver
    name: str  # or else the id; with the id where two share a name
    duty: Literal["drives", "spare", "broken", "off"]


class Crew:
    """A kept tour may have a driver whom the case has since lost; `known` still has them, or the id stands in."""

    def __init__(self, case: Case, plan: Plan, known: Case) -> None:
        drivers = dict(case.driver_by_id)
        for truck in plan.trucks:
            if truck.driver and truck.driver not in drivers:
                lost = Driver(id=truck.driver, site=truck.site, type=truck.vehicle_type)
                drivers[truck.driver] = known.driver_by_id.get(truck.driver, lost)
        names = {own.id: _cut(own.name) or own.id for own in drivers.values()}
        bearers = Counter(name.casefold() for name in names.values())
        driving = {truck.driver for truck in plan.trucks}
        broken = broken_trucks(plan.setbacks)
        self.by_id: dict[str, Person] = {}
        for own in drivers.values():
            name = names[own.id] if bearers[names[own.id].casefold()] == 1 else f"{names[own.id]} ({own.id})"
            is_off = own.off or own.id in plan.wishes.off
            self.by_id[own.id] = Person(
                own,
                name,
                "off" if is_off else "broken" if own.id in broken else "drives" if own.id in driving else "spare",
            )
        self.of_tour = {tour: self.by_id[truck.driver] for truck in plan.trucks if truck.driver for tour in truck.tours}

    def name(self, truck: str | None) -> str:
        """That of its driver, or else its own id."""
        return person.name if (person := self.by_id.get(truck or "")) else truck or ""

    def stood_in_for(self, tour: str, customer: Customer) -> Person | None:
        """The customer's usual driver, at work or not, if this tour has another."""
        usual = self.by_id.get(customer.driver)
        return None if usual is self.of_tour.get(tour) else usual


def _cut(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
