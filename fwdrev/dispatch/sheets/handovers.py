"""Who takes over what from whom in a new revision, and which drivers must hear of it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from .alert import Alert
from .crew import Person
from .day import Day, by_name, full_title
from .instructions import WORTH_A_CALL_MIN
from .tour_sheet import TourSheet

# By the truck that gives them up, and then by the tour that takes them; None stands for no tour.
_Passed = dict[str, dict[str | None, list[str]]]


@dataclass(frozen=True, slots=True)
class Handover:
    """All that one driver gives up."""

    headline: str
    lines: list[str]


def handovers(before: Day, after: Day) -> list[Handover]:
    """First those of the drivers who are off."""
    words, passed = after.words, _passed(before, after)
    gone = {own.driver.id for own in before.people if own.duty != "off" or own.driver.id in passed}
    gone = {driver for driver in gone if _is_off(driver, after)}
    leaves: dict[str | None, float] = {tour.id: tour.depart_min for tour in after.plan.tours}
    found = []
    for truck in sorted({*passed, *gone}, key=lambda truck: (truck not in gone, by_name(_title(truck, before, after)))):
        takers = sorted(passed.get(truck, {}).items(), key=lambda taker: leaves.get(taker[0], math.inf))
        headline = words("is_off" if truck in gone else "hands_over", driver=_title(truck, before, after))
        lines = [_taking(truck, tour, customers, before, after) for tour, customers in takers]
        found.append(Handover(headline, lines or [words("nothing_to_take_over")]))
    return found


def duty_calls(before: Day, after: Day) -> Iterator[Alert]:
    """To those who take over another's stops, who must come at another time, or who need not come."""
    words, taken = after.words, defaultdict[str, dict[str, int]](dict)
    for truck, takers in _passed(before, after).items():
        for tour, customers in takers.items():
            if tour is not None:
                own = taken[str(after.tour_by_id[tour].tour.truck)]
                own[truck] = own.get(truck, 0) + len(customers)
    for person in (person for person in after.people if person.duty in ("drives", "spare")):
        shares = [
            words("stops_from", n=count, driver=_title(truck, before, after))
            for truck, count in taken[person.driver.id].items()
        ]
        work = words("call_takes_over", stops=", ".join(shares)) if shares else ""
        if detail := f"{work} {_new_hours(person, before, after, is_called=bool(shares))}".strip():
            headline = words("phone_person", driver=person.name)
            yield Alert(headline, detail, person.driver.site, person.driver.phone, is_call=True)


def _new_hours(person: Person, before: Day, after: Day, *, is_called: bool) -> str:
    words = after.words
    old, new = (day.truck_sheet_by_id.get(person.driver.id) for day in (before, after))
    if new is None:
        return words("call_no_tour") if old else ""
    now = words.span(new.day.start_min, new.day.end_min)
    if old is None:
        return words("call_now_drives", now=now)
    was, later_min = before.words.span(old.day.start_min, old.day.end_min), new.day.start_min - old.day.start_min
    is_news = is_called or not 0 <= round(later_min) < WORTH_A_CALL_MIN
    return words("call_new_hours", now=now, was=was) if is_news and now != was else ""


def _passed(before: Day, after: Day) -> _Passed:
    """The customers whom a truck no longer visits, if that or the one that comes instead has a driver."""
    was, now = _visits(before), _visits(after)
    unserved = {missed.customer for missed in after.plan.unserved}
    passed: _Passed = {}
    for customer, old in was.items():
        new = now.get(customer, {})
        takers = [sheet for truck, sheet in new.items() if truck not in old] or list(new.values())
        for truck in (truck for truck in old if truck not in new):
            has_driver = truck in before.crew.by_id
            tours: list[str | None] = [own.tour.id for own in takers if has_driver or own.tour.id in after.crew.of_tour]
            for tour in tours + [None] * (has_driver and not new and customer in unserved):
                passed.setdefault(truck, {}).setdefault(tour, []).append(customer)
    return passed


def _visits(day: Day) -> dict[str, dict[str, TourSheet]]:
    """By customer and truck."""
    visits: dict[str, dict[str, TourSheet]] = {}
    for sheet in day.tours:
        for line in (line for line in sheet.lines if not line.skipped):
            visits.setdefault(line.customer.id, {}).setdefault(str(sheet.tour.truck), sheet)
    return visits


def _taking(truck: str, tour: str | None, customers: list[str], before: Day, after: Day) -> str:
    words, names = after.words, ", ".join(full_title(after.customers[name]) for name in customers)
    if tour is None:
        return words("nobody_takes", customers=names)
    taker, old = after.truck_title(str(after.tour_by_id[tour].tour.truck)), before.tour_by_id.get(tour)
    if old and old.tour.truck == truck and {line.customer.id for line in old.lines} == set(customers):
        return words("takes_tour", driver=taker, tour=tour, n=len(customers))
    return words("takes_stops", driver=taker, tour=tour, customers=names)


def _is_off(driver: str, day: Day) -> bool:
    """Or struck from a roster that still has others."""
    person = day.crew.by_id.get(driver)
    return person.duty == "off" if person else bool(day.case.drivers)


def _title(truck: str, before: Day, after: Day) -> str:
    return (after if truck in after.crew.by_id else before).truck_title(truck)
