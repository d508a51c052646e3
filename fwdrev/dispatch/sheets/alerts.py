"""The exceptions that someone must act on, and whose sheet each belongs on."""

from collections.abc import Iterator

import numpy as np

from ...model import Unserved
from ...model.notes import is_for_opening, long_waits, shift_without, without_break
from ...network import Travel
from ...network.delays import Driving
from . import stock_alerts
from .alert import Alert
from .day import Day, full_title
from .items import in_words, listed
from .tour_sheet import StopLine, TourSheet


def alerts(day: Day) -> list[Alert]:
    """The most pressing first: trucks on the road, then customers who wait, then empties, then the drivers' days."""
    return [
        *_cancellations(day),
        *_breakdowns(day),
        *_delays(day),
        *stock_alerts.overdrafts(day),
        *_unserved(day),
        *stock_alerts.short_products(day),
        *stock_alerts.shortfalls(day),
        *stock_alerts.overflows(day),
        *_missing_breaks(day),
        *_long_waits(day),
    ]


def phone_call(sheet: TourSheet, line: StopLine, day: Day) -> Alert:
    """Tells the driver of a kept tour what now holds at one stop."""
    words = day.words
    stop = {"number": line.number, "customer": full_title(line.customer)}
    if line.skipped:
        is_deferred = any(order.customer == line.customer.id for order in day.plan.deferred)
        detail = words("call_skip_today" if is_deferred else "call_skip", **stop)
    elif line.is_told_by_lines:
        detail = f"{words('call_lines', **stop)} {in_words(line.items, words)}"
    else:
        detail = words(
            "call_change",
            deliver=words.quantity(line.deliver),
            collect=words("n_empties", n=words.room(line.collect)),
            **stop,
        )
    if kept := listed(line.cancelled_items, "deliver", words) or (
        line.cancelled[0] and words.quantity(line.cancelled[0])
    ):
        detail += " " + words("bring_back", goods=kept)
    return driver_call(sheet, detail, day)


def driver_call(sheet: TourSheet, detail: str, day: Day) -> Alert:
    if person := day.crew.of_tour.get(sheet.tour.id):
        headline = day.words("phone_named_driver", driver=person.name, tour=sheet.tour.id)
        return Alert(headline, detail, sheet.site.id, person.driver.phone, is_call=True)
    return Alert(day.words("phone_driver", tour=sheet.tour.id), detail, sheet.site.id, is_call=True)


def _cancellations(day: Day) -> Iterator[Alert]:
    for sheet in day.tours:
        yield from (phone_call(sheet, line, day) for line in sheet.lines if line.is_to_be_told)


def _breakdowns(day: Day) -> Iterator[Alert]:
    words = day.words
    for tour in (setback.planned for setback in day.plan.setbacks if setback.cause == "broken"):
        sheet = day.tour_by_id.get(tour.id)
        phrase = ("driver_" if tour.truck in day.crew.by_id else "") + "broke_down_"
        headline = words(phrase + ("on_tour" if sheet else "at_site"), truck=day.crew.name(tour.truck), tour=tour.id)
        detail = words("stays_on_board", goods=words.quantity(sheet.full_back)) if sheet and sheet.full_back else ""
        yield Alert(headline, detail, tour.site)


def _delays(day: Day) -> Iterator[Alert]:
    if not (day.case.traffic and any(tour.frozen for tour in day.plan.tours)):
        return
    words, driving = day.words, Driving(day.case)
    for tour, return_min, missed in (delay for truck in day.truck_days for delay in driving.delays(truck)):
        if return_min > (day.plan.now_min or 0):
            times = {"time": words.clock(return_min), "planned": words.clock(tour.return_min)}
            late = ", ".join(full_title(day.customers[name]) for name in missed)
            details = [words("delayed_return", **times)] * (return_min > tour.return_min)
            details += [words("delayed_stops", customers=late)] * bool(missed)
            yield Alert(words("delayed", tour=tour.id), " ".join(details), tour.site, is_estimate=True)


def _unserved(day: Day) -> Iterator[Alert]:
    if not day.plan.unserved:
        return
    words, travel = day.words, Travel(day.case)
    visited = {line.customer.id for sheet in day.tours for line in sheet.lines if not line.is_stranded}
    for missed in sorted(day.plan.unserved, key=lambda missed: -day.customers[missed.customer].priority):
        customer = day.customers[missed.customer]
        phrase = "partly_served" if customer.id in visited else "not_served"
        headline = words(phrase, customer=full_title(customer), goods=words.goods(missed.deliver, missed.collect))
        site = _responsible_site(day, travel, missed)
        yield Alert(headline, words.explain(missed), site, customer.phone, order=unserved_order(day, missed))


def unserved_order(day: Day, missed: Unserved) -> str:
    """Its lines and its priority, as far as the day has such things."""
    lines = in_words(day.assortment.items_of(missed), day.words) if missed.lines else ""
    own = day.case.backlog.own_priority(day.customers[missed.customer].priority)
    priority = day.words("priority_n", n=own) if day.has_priorities else ""
    return f"{lines} {priority}".strip()


def _responsible_site(day: Day, travel: Travel, missed: Unserved) -> str | None:
    """The site that the cause names, or else the nearest."""
    if (named := str(missed.figures.get("site", ""))) in day.case.site_by_id:
        return named
    return nearest_site(day, travel, missed.customer)


def nearest_site(day: Day, travel: Travel, customer: str) -> str | None:
    """Preferring those of the customer's zone."""
    if customer not in travel.customer_index:
        return None
    sites, zone = day.case.sites, day.customers[customer].zone
    km, _ = travel.legs(np.arange(len(sites)), travel.customer_index[customer])
    for number in np.argsort(km, kind="stable")[: np.isfinite(km).sum()]:
        if not zone or not sites[number].zones or zone in sites[number].zones:
            return str(sites[number].id)
    return sites[int(km.argmin())].id if np.isfinite(km).any() else None


def _missing_breaks(day: Day) -> Iterator[Alert]:
    words = day.words
    for truck in without_break(day.truck_days):
        figures = {"duration": words.duration(truck.out_min), "span": words.span(truck.start_min, truck.end_min)}
        headline = words("driver_lacks_break" if truck.driver else "lacks_break", truck=day.crew.name(truck.id))
        yield Alert(headline, words("lacks_break_detail", **figures), truck.site, is_advice=True)


def _long_waits(day: Day) -> Iterator[Alert]:
    words = day.words
    for truck, wait in long_waits(day.truck_days):
        stop = wait.tour.stops[wait.stop - 1]
        headline = words("long_wait", tour=wait.tour.id, customer=full_title(day.customers[stop.customer]))
        detail = words("long_wait_detail", duration=words.duration(wait.minutes), time=words.clock(stop.start_min))
        if is_for_opening(day.case, wait):
            detail += " " + words("long_wait_closed")
        if not wait.tour.frozen:
            # As text, because a setting takes no separator of thousands.
            detail += " " + words("long_wait_remedy", minutes=str(shift_without(truck, wait)))
        yield Alert(headline, detail, truck.site, is_advice=True)
