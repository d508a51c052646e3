"""Every load that a revision asks for: what comes off each truck and what goes on, in order of departure."""

from collections import Counter
from collections.abc import Iterator

from .alert import Alert
from .day import Day, full_title, title
from .tour_sheet import TourSheet


def reloads(before: Day, after: Day) -> Iterator[Alert]:
    words = after.words
    for sheet in sorted((before.tour_by_id | after.tour_by_id).values(), key=lambda sheet: sheet.tour.depart_min):
        old, new = before.tour_by_id.get(sheet.tour.id), after.tour_by_id.get(sheet.tour.id)
        if not (new and new.tour.frozen) and (steps := _steps(old, new, before, after)):
            day = after if new else before
            truck = day.truck_title(day.truck_of[sheet.tour.id])
            truck += f" ({sheet.tour.vehicle_type})" if sheet.tour.vehicle_type else ""
            tour = words("if_loaded" if old and old.tour.loaded else "new_load", tour=sheet.tour.id)
            headline = " · ".join((day.words.clock(sheet.tour.depart_min), title(sheet.site), truck, tour))
            yield Alert(headline, " ".join(steps), sheet.site.id)


def _steps(old: TourSheet | None, new: TourSheet | None, before: Day, after: Day) -> list[str]:
    words, was, now = after.words, _load(old), _load(new)
    if old and not new:
        return [words("take_off_all", goods=words.quantity(old.tour.loaded))] if was else []
    steps = [
        words(phrase, goods=_by_customer(difference, day))
        for phrase, difference, day in (("take_off", was - now, before), ("put_on", now - was, after))
        if difference
    ]
    if old and new and was and now:
        is_another = after.has_truck_days and new.tour.truck != old.tour.truck
        plates = {_plate(old, before), _plate(new, after)}
        is_another &= len(plates) > 1 or plates == {""}  # or else only its driver is
        if is_another or new.tour.vehicle_type != old.tour.vehicle_type:
            steps.append(words("load_changes_truck", was=_truck(old, before), now=_truck(new, after)))
        if steps:
            steps.append(words("load_in_all", goods=words.quantity(new.tour.loaded)))
    return steps


def _plate(sheet: TourSheet, day: Day) -> str:
    person = day.crew.of_tour.get(sheet.tour.id)
    return "".join(filter(str.isalnum, person.driver.plate)).casefold() if person else ""


def _truck(sheet: TourSheet, day: Day) -> str:
    person = day.crew.of_tour.get(sheet.tour.id)
    if not day.has_truck_days:
        return day.words("on_truck_of_type", type=sheet.tour.vehicle_type or day.words("standard_truck"))
    if person is None:
        return day.words("on_truck", truck=sheet.tour.truck)
    plate = f" ({person.driver.plate})" if person.driver.plate else ""
    return day.words("on_drivers_truck", driver=person.name) + plate


def _load(sheet: TourSheet | None) -> Counter[tuple[str, str]]:
    """By customer and product, which is blank for plain units."""
    load = Counter[tuple[str, str]]()
    for line in sheet.lines if sheet else ():
        items = (
            [(item.product.id and item.label, item.deliver) for item in line.planned_items] if line.stop.lines else None
        )
        for label, count in items or [("", line.stop.deliver)]:
            load[line.customer.id, label] += count
    return +load


def _by_customer(load: Counter[tuple[str, str]], day: Day) -> str:
    words, goods = day.words, dict[str, list[str]]()
    for (customer, product), count in load.items():
        goods.setdefault(customer, []).append(words.times(count, product) if product else words.quantity(count))
    return "; ".join(
        words("goods_for", goods=", ".join(own), customer=full_title(day.customers[name]))
        for name, own in goods.items()
    )
