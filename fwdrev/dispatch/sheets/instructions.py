"""What people must do about a new revision, besides printing it: whom to phone, and what to load otherwise."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ...model.plan import Setback
from .alert import Alert
from .alerts import driver_call
from .day import Day, full_title
from .tour_sheet import TourSheet

WORTH_A_CALL_MIN = 30


def driver_calls(before: Day, after: Day) -> Iterator[Alert]:
    """To those who broke down, and to those whose breakdown is taken back."""
    words = after.words
    for sheet in after.tours:
        old = before.tour_by_id.get(sheet.tour.id)
        missed = [full_title(line.customer) for line in sheet.lines if line.is_stranded]
        if len(missed) != (len(old.tour.stranded) if old else 0):
            detail = words("call_broken", customers=", ".join(missed)) if missed else words("call_carry_on")
            yield driver_call(sheet, detail, after)


def customer_calls(before: Day, after: Day) -> Iterator[Alert]:
    """Once the day is under way, to those whose visit is now at quite another time."""
    if after.plan.now_min is None:
        return
    words, was = after.words, _first_starts(before)
    for name, minute in _first_starts(after).items():
        if abs(minute - was.get(name, minute)) >= WORTH_A_CALL_MIN:
            customer = after.customers[name]
            detail = words("call_new_time", now=words.clock(minute), was=words.clock(was[name]))
            yield Alert(words("phone_customer", customer=full_title(customer)), detail, None, customer.phone)


def doubted_departures(before: Day, after: Day) -> Iterator[Alert]:
    """The tours that this revision is the first to find cannot have left."""
    for setback in after.plan.setbacks:
        if setback.cause not in ("held", "broken") and setback not in before.plan.setbacks:
            yield _doubt(setback, after)


def withdrawals(sheets: Iterable[TourSheet], day: Day) -> Iterator[Alert]:
    for sheet in sheets:
        headline = day.words("tour_withdrawn", tour=sheet.tour.id, time=day.words.clock(sheet.tour.depart_min))
        yield Alert(headline, day.words("tour_withdrawn_detail"), sheet.site.id)


def reloads(before: Day, after: Day) -> Iterator[Alert]:
    """For each tour that may be loaded already, what comes off its truck and what goes on."""
    words = after.words
    for old in before.tours:
        new = after.tour_by_id.get(old.tour.id)
        if new and new.tour.frozen:
            continue
        was, now = _load(old), _load(new) if new else Counter()
        steps = [
            words(phrase, goods=_by_customer(difference, day))
            for phrase, difference, day in (("take_off", was - now, before), ("put_on", now - was, after))
            if difference
        ]
        if was and not new:
            steps = [words("take_off_all", goods=words.quantity(old.tour.loaded))]
        if new and was & now and after.has_truck_days and new.tour.truck != old.tour.truck:
            steps.append(words("load_changes_truck", was=_truck(old, before), now=_truck(new, after)))
        if steps:
            yield Alert(words("if_loaded", tour=old.tour.id), " ".join(steps), old.site.id)


def wish_lines(day: Day) -> list[str]:
    wishes, words = day.plan.wishes, day.words
    return [
        *(words("wish_tour", tour=tour, customers=", ".join(own)) for tour, own in wishes.tours.items()),
        *(words("wish_move", tour=tour, customer=customer) for customer, tour in wishes.moves.items()),
        *(words("wish_left", tour=tour) for tour in wishes.left),
        *(words("is_off", driver=day.crew.name(driver)) for driver in wishes.off),
    ]


def _doubt(setback: Setback, day: Day) -> Alert:
    tour, words = setback.planned, day.words
    headline = words("cannot_have_left", tour=tour.id, time=words.clock(tour.depart_min))
    figures = dict(setback.figures)
    if product := figures.get("product"):
        figures["load"] = words.times(int(figures["load"]), day.assortment.label(str(product)))
    why = words(f"because_{setback.cause}", site=tour.site, **figures)
    return Alert(headline, f"{why} {words('if_it_did_leave', tour=tour.id)}", tour.site)


def _truck(sheet: TourSheet, day: Day) -> str:
    person = day.crew.of_tour.get(sheet.tour.id)
    if person is None:
        return day.words("on_truck", truck=sheet.tour.truck)
    plate = f" ({person.driver.plate})" if person.driver.plate else ""
    return day.words("on_drivers_truck", driver=person.name) + plate


def _first_starts(day: Day) -> dict[str, float]:
    lines = (line for sheet in day.tours for line in sheet.lines if not line.skipped)
    return {line.customer.id: line.stop.start_min for line in sorted(lines, key=lambda line: -line.stop.start_min)}


def _load(sheet: TourSheet) -> Counter[tuple[str, str]]:
    """By customer and product, which is blank for plain units."""
    load = Counter[tuple[str, str]]()
    for line in sheet.lines:
        items = [(item.label, item.deliver) for item in line.planned_items] if line.stop.lines else None
        for label, count in items or [("", line.stop.deliver)]:
            load[line.customer.id, label] += count
    return load


def _by_customer(load: Counter[tuple[str, str]], day: Day) -> str:
    words, goods = day.words, dict[str, list[str]]()
    for (customer, product), count in load.items():
        goods.setdefault(customer, []).append(words.times(count, product) if product else words.quantity(count))
    return "; ".join(
        words("goods_for", goods=", ".join(own), customer=full_title(day.customers[name]))
        for name, own in goods.items()
    )
