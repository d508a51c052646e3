"""What differs between two revisions, as far as it shows on a sheet."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from ...model import Case, Customer, Plan, Site
from ..wording import Words
from .alert import Alert
from .alerts import alerts, phone_call
from .backlog import listed_by_site
from .bills import amount_calls, bill_differences
from .day import Day, full_title
from .deferred import day_changes, newly_deferred, newly_taken
from .handovers import Handover, duty_calls, handovers
from .instructions import customer_calls, doubted_departures, driver_calls, loss_calls, wish_lines, withdrawals
from .items import in_words
from .loads import reloads
from .office_reprints import forms_to_reprint, notes_to_reprint
from .settlement import Settlement
from .site_sheet import SiteSheet, site_sheets
from .stock_changes import short_calls, short_differences, trunk_changes, trunk_reloads
from .tour_sheet import StopLine, TourSheet
from .truck_sheet import TruckSheet, break_place


@dataclass(frozen=True, slots=True)
class TourChange:
    kind: Literal["new", "changed", "withdrawn"]
    sheet: TourSheet
    details: list[str]
    on_the_road: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Changes:
    before: Day
    loss_calls: list[Alert]  # to customers who get less than they expect
    calls: list[Alert]  # to drivers
    duty_calls: list[Alert]  # to drivers whose day is another
    handovers: list[Handover]
    customer_calls: list[Alert]
    doubts: list[Alert]  # tours that cannot have left
    withdrawals: list[Alert]
    reloads: list[Alert]
    trunk_reloads: list[Alert]
    wishes: list[str]
    tours: dict[str, TourChange]
    trunk: list[str]
    other_days: list[str]  # the orders that now go later, or sooner
    new_alerts: list[Alert]
    settled_alerts: list[Alert]
    sites_to_reprint: list[Site]
    notes_to_reprint: list[TourSheet]
    forms_to_reprint: dict[int, Settlement]

    @property
    def all_calls(self) -> list[Alert]:
        return [*self.loss_calls, *self.calls, *self.duty_calls, *self.customer_calls]

    @property
    def all_loads(self) -> list[Alert]:
        return [*self.trunk_reloads, *self.reloads]

    @property
    def tours_to_reprint(self) -> list[TourSheet]:
        return [change.sheet for change in self.tours.values() if change.kind != "withdrawn" and not change.on_the_road]

    @property
    def withdrawn(self) -> list[TourSheet]:
        return [change.sheet for change in self.tours.values() if change.kind == "withdrawn"]


def day_before(case: Case, previous: Plan, previous_case: Case | None) -> Day:
    """The last revision as it was printed, but in today's language, so that a change of that alone is none."""
    earlier = previous_case or case
    report = earlier.settings.report.model_copy(update={"language": case.settings.report.language})
    return Day.to_print(replace(earlier, settings=earlier.settings.model_copy(update={"report": report})), previous)


def compare(before: Day, after: Day) -> Changes:
    alerts_before, alerts_after = alerts(before), alerts(after)
    open_before = {alert.headline: alert for alert in alerts_before if not alert.is_call}
    open_after = {alert.headline: alert for alert in alerts_after if not alert.is_call}
    tours = {change.sheet.tour.id: change for change in _tour_changes(before, after)}
    printed = {sheet.site.id: _site_content(before, sheet) for sheet in site_sheets(before, alerts_before)}
    owed_before, owed_after = listed_by_site(before), listed_by_site(after)
    return Changes(
        before=before,
        loss_calls=[*loss_calls(before, after), *short_calls(before, after, is_loss=True)],
        calls=[*driver_calls(before, after), *_calls(before, after), *amount_calls(before, after)],
        duty_calls=list(duty_calls(before, after)),
        handovers=handovers(before, after),
        customer_calls=[*customer_calls(before, after), *short_calls(before, after, is_loss=False)],
        doubts=list(doubted_departures(before, after)),
        withdrawals=list(withdrawals((own.sheet for own in tours.values() if own.kind == "withdrawn"), after)),
        reloads=list(reloads(before, after)),
        trunk_reloads=list(trunk_reloads(before, after)),
        wishes=wish_lines(after),
        tours=tours,
        trunk=list(trunk_changes(before, after)),
        other_days=list(day_changes(before, after)),
        new_alerts=[
            alert
            for headline, alert in open_after.items()
            if headline not in open_before or alert.news != open_before[headline].news
        ],
        settled_alerts=[
            alert
            for headline, alert in open_before.items()
            if headline not in open_after and not any(_overlap(alert, other) for other in open_after.values())
        ],
        notes_to_reprint=notes_to_reprint(before, after),
        forms_to_reprint=forms_to_reprint(before, after),
        sites_to_reprint=[
            sheet.site
            for sheet in site_sheets(after, alerts_after)
            if printed.get(sheet.site.id) != _site_content(after, sheet)
            or any(t.tour.id in tours for t in sheet.tours)
            or any(owed_before.get(site) != owed_after.get(site) for site in (sheet.site.id, None))
        ],
    )


def _overlap(one: Alert, other: Alert) -> bool:
    """Whether they are about the same thing, or one about a part of the other's."""
    return bool(one.subject and other.subject) and all(a == b for a, b in zip(one.subject, other.subject, strict=False))


def _calls(before: Day, after: Day) -> Iterator[Alert]:
    """Only what the driver has not been told yet, which includes an order that is on again."""
    told = {(sheet.tour.id, line.customer.id): _cancelled(line) for sheet in before.tours for line in sheet.lines}
    for sheet in after.tours:
        for line in sheet.lines:
            is_ahead = sheet.tour.frozen and not line.is_stranded
            if is_ahead and _cancelled(line) != told.get((sheet.tour.id, line.customer.id)):
                yield phone_call(sheet, line, after)


def _cancelled(line: StopLine) -> object:
    items = {item.product.id: (item.deliver, item.collect) for item in line.cancelled_items if line.stop.lines}
    return (line.cancelled, items) if line.is_to_be_told else None


def _tour_changes(before: Day, after: Day) -> Iterator[TourChange]:
    differences, now_min = _Differences(before, after), after.plan.now_min
    for sheet in after.tours:
        old = before.tour_by_id.get(sheet.tour.id)
        on_the_road = now_min is not None and sheet.tour.depart_min < now_min
        if old is None:
            yield TourChange("new", sheet, list(differences.stops((), sheet.lines)), on_the_road)
        elif details := [
            *differences.heading(old, sheet),
            *differences.stops(old.lines, sheet.lines),
            *differences.usual_drivers(old, sheet),
            *differences.other_tours(old, sheet),
        ]:
            yield TourChange("changed", sheet, details, on_the_road)
    for old in before.tours:
        if old.tour.id not in after.tour_by_id:
            yield TourChange("withdrawn", old, list(differences.stops(old.lines, ())))


class _Differences:
    """Puts into words how one tour differs from its earlier self."""

    def __init__(self, before: Day, after: Day) -> None:
        self._before, self._after, self._words = before, after, after.words
        self._was_on, self._is_on = _tours_by_customer(before), _tours_by_customer(after)
        self._change_their_day = {
            "stop_removed": {order.customer for order in newly_deferred(before, after)},
            "stop_added": {order.customer for order in newly_taken(before, after)},
        }

    def heading(self, old: TourSheet, new: TourSheet) -> Iterator[str]:
        was, now = _heading(old, self._before), _heading(new, self._after)
        for label, value in now.items():
            if was.get(label, value) != value:
                yield self._words("was_now", what=self._words(label), was=was[label], now=value)
        if old.awaits != new.awaits:
            yield self._words(f"now_awaits_{new.awaits}" if new.awaits else f"no_longer_awaits_{old.awaits}")
        elif new.awaits:
            ready = self._before.words.clock(old.ready_min), self._words.clock(new.ready_min)
            if ready[0] != ready[1]:
                yield self._words("was_now", what=self._words("stock_ready"), was=ready[0], now=ready[1])

    def usual_drivers(self, old: TourSheet, new: TourSheet) -> Iterator[str]:
        was, now = _usual_drivers(old, self._before), _usual_drivers(new, self._after)
        if old.tour.truck == new.tour.truck:  # otherwise the page is reprinted for that
            for customer in (line.customer for line in new.lines):
                if customer.id in was and was[customer.id] != now[customer.id]:
                    yield self._words("usual_changed", customer=full_title(customer))

    def other_tours(self, old: TourSheet, new: TourSheet) -> Iterator[str]:
        """A tour's page shows the rest of its truck's day too."""
        was, now = _other_tours(old, self._before), _other_tours(new, self._after)
        if differing := [name for name in now | was if was.get(name) != now.get(name)]:
            yield self._words("truck_day_changed", tours=", ".join(differing))

    def stops(self, old_lines: tuple[StopLine, ...], new_lines: tuple[StopLine, ...]) -> Iterator[str]:
        words = self._words
        old, new = (
            {line.customer.id: line for line in lines if not line.is_stranded} for lines in (old_lines, new_lines)
        )
        for customer, line in new.items():
            if customer in old:
                yield from self._stop(old[customer], line)
            else:
                yield self._moved("stop_added", line, self._was_on, self._is_on)
        for customer, line in old.items():
            if customer not in new:
                yield self._moved("stop_removed", line, self._is_on, self._was_on)
        kept = [customer for customer in new if customer in old]
        if kept != [customer for customer in old if customer in new]:
            yield words("stops_reordered")
        elif retimed := sum(_times(old[c], self._before.words) != _times(new[c], words) for c in kept):
            yield words("stops_retimed", n=retimed)

    def _moved(self, phrase: str, line: StopLine, there: dict[str, set[str]], here: dict[str, set[str]]) -> str:
        customer = line.customer
        tours = sorted(there.get(customer.id, set()) - here.get(customer.id, set()))
        goods = self._words.goods(line.deliver, line.collect)
        if line.stop.lines and line.items:
            goods += ". " + in_words(line.items, self._words).removesuffix(".")
        if tours:
            phrase += "_moved"
        elif customer.id in self._change_their_day[phrase]:
            phrase += "_other_day"
        return self._words(phrase, customer=full_title(customer), goods=goods, tours=", ".join(tours))

    def _stop(self, old: StopLine, new: StopLine) -> Iterator[str]:
        name = full_title(new.customer)
        yield from self._quantities(name, old, new)
        yield from bill_differences(old, new, self._words)
        if not new.skipped:
            yield from (f"{name}, {phrase}" for phrase in short_differences(old.short, new.short, self._words))
        if self._after.is_amount_in_doubt(new) > self._before.is_amount_in_doubt(old) and not new.is_amount_unknown:
            yield f"{name}: {self._words('amount_in_doubt')}"
        if (old.visit, old.visits) != (new.visit, new.visits) and not new.skipped:
            yield self._words("part_changed", customer=name, part=new.visit, parts=new.visits)
        if _particulars(old.customer) != _particulars(new.customer):
            yield self._words("details_changed", customer=name)
        was, now = _hours(old.customer, self._before.words), _hours(new.customer, self._words)
        if was != now:
            yield self._words("hours_changed", customer=name, was=was, now=now)

    def _quantities(self, customer: str, old: StopLine, new: StopLine) -> Iterator[str]:
        """By product, or else in units. A renamed product counts as another, because the driver goes by the name."""
        words, by_product = self._words, bool(old.stop.lines or new.stop.lines)
        for side in ("deliver", "collect"):
            was, now = (Counter({item.label: getattr(item, side) for item in line.items}) for line in (old, new))
            ids = {item.label: item.product.id for item in (*old.items, *new.items)}
            if by_product and was != now:
                for label in {**now, **was}:
                    if was[label] != now[label]:
                        before, after = (words.room(own[label], ids[label]) for own in (was, now))
                        yield words(f"{side}_changed", customer=customer, was=before, now=words.times(after, label))
            elif getattr(old, side) != getattr(new, side):
                before, after = (words.room(getattr(line, side)) for line in (old, new))
                yield words(f"{side}_changed", customer=customer, was=before, now=after)


def _tours_by_customer(day: Day) -> dict[str, set[str]]:
    tours: dict[str, set[str]] = {}
    for sheet in day.tours:
        for line in (line for line in sheet.lines if not line.is_stranded):
            tours.setdefault(line.customer.id, set()).add(sheet.tour.id)
    return tours


def _usual_drivers(sheet: TourSheet, day: Day) -> dict[str, str | None]:
    usual = {line.customer.id: day.crew.stood_in_for(sheet.tour.id, line.customer) for line in sheet.lines}
    return {customer: person.name if person else None for customer, person in usual.items()}


def _heading(sheet: TourSheet, day: Day) -> dict[str, str]:
    words, truck = day.words, day.truck_sheet_of.get(sheet.tour.id)
    kind = sheet.tour.vehicle_type or words("standard_truck")
    person = day.crew.of_tour.get(sheet.tour.id)
    label = person.driver.plate if person else truck and truck.day.id
    weights = {
        "weight": words.weight(sheet.load_kg),
        "weight_back": words.weight(sheet.kg_back),
        "weight_limit": words("none") if sheet.max_kg is None else words.weight(sheet.max_kg),
    }
    return {
        "site": full_title(sheet.site),
        "driver": person.name if person else words("nobody_named"),
        "truck": f"{label} ({kind})" if label else kind,
        "depart": words.clock(sheet.tour.depart_min),
        "load": words.quantity(sheet.tour.loaded),
        "return": words.clock(sheet.tour.return_min),
        "break": _break(truck, words),
        **(weights if day.assortment.has_weights else {}),
    }


def _break(truck: TruckSheet | None, words: Words) -> str:
    if truck is None or (rest := truck.day.rest) is None:
        return words("no_break")
    return f"{words.span(rest.start_min, rest.end_min)} {break_place(rest, words)}"


def _other_tours(sheet: TourSheet, day: Day) -> dict[str, tuple[str, int]]:
    truck = day.truck_sheet_of.get(sheet.tour.id)
    others = (tour for tour in (truck.day.tours if truck else ()) if tour.id != sheet.tour.id)
    return {tour.id: (day.words.span(tour.depart_min, tour.return_min), tour.loaded) for tour in others}


def _times(line: StopLine, words: Words) -> list[str]:
    stop = line.stop
    return [words.clock(stop.start_min), words.clock(stop.start_min if stop.arrive_min is None else stop.arrive_min)]


def _hours(customer: Customer, words: Words) -> str:
    if customer.open_spans is None:
        return words("any_time")
    return words.spans(customer.open_spans) or words("closed_today").lower()


def _particulars(customer: Customer) -> tuple[object, ...]:
    place = customer.name, customer.address, customer.x, customer.y, customer.lat, customer.lon
    return *place, customer.phone, customer.notes, customer.earliest_min, customer.latest_min


def _site_content(day: Day, sheet: SiteSheet) -> tuple[object, ...]:
    movements = [
        (day.words.clock(move.minute), move.full, move.empties, move.tour and move.tour.tour.id)
        + (
            (move.lane.origin.id, move.lane.destination.id, move.lane.trucks_alike, move.lane.spare)
            if move.lane
            else ()
        )
        for move in sheet.movements
    ]
    trucks = [[tour.tour.id for tour in truck] for truck in sheet.trucks]
    headlines = [day.no_orders, *((alert.headline, alert.order) for alert in sheet.alerts)]
    stock = replace(sheet.stock, full_carried_from=None, empties_carried_from=None)  # kept inputs do not say these
    loads = {
        (load.trip.origin, load.trip.destination, load.number): (load.cargo, load.home) for _, load in sheet.trunk_loads
    }
    products = {
        row.label: (row.account, row.stock.empties_required, row.stock.empties_used, row.below_safety)
        for row in sheet.products or ()
    }
    calls = {own.customer.id: (own.customer.name, own.customer.phone, own.items) for own in sheet.short_orders}
    people = [own for own in day.people if own.driver.site == sheet.site.id]
    pay = [(round(own.day.paid_min), round(own.day.overtime_min)) for own in sheet.truck_sheets if day.has_roster]
    return sorted(map(repr, movements)), trucks, sheet.site, stock, headlines, loads, products, calls, people, pay
