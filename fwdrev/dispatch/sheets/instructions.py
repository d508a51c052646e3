"""What people must do about a new revision, besides printing it: above all, whom to phone."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ...model.plan import Setback
from .alert import Alert
from .alerts import driver_call
from .day import Day, full_title
from .deferred import newly_deferred
from .tour_sheet import TourSheet

WORTH_A_CALL_MIN = 30


def driver_calls(before: Day, after: Day) -> Iterator[Alert]:
    """To those who broke down, and to those whose breakdown is taken back."""
    words = after.words
    for sheet in after.tours:
        old = before.tour_by_id.get(sheet.tour.id)
        if len(sheet.tour.stranded) != (len(old.tour.stranded) if old else 0):
            detail = " ".join(_breakdown(sheet, after)) if sheet.tour.stranded else words("call_carry_on")
            yield driver_call(sheet, detail, after)


def loss_calls(before: Day, after: Day) -> Iterator[Alert]:
    """At any hour, to those who were to be served and now are not, or only in part. The highest priority is first."""
    words, expecting, coming = after.words, _starts(before), _starts(after)
    was, now = _unserved(before), _unserved(after)
    for name in sorted(now, key=lambda name: -after.customers[name].priority):
        if name in expecting and now[name] - was.get(name, Counter()):
            missed = [own for own in after.plan.unserved if own.customer == name]
            goods = words.goods(sum(own.deliver for own in missed), sum(own.collect for own in missed))
            detail = words("call_only_part" if name in coming else "call_nothing_today", goods=goods)
            yield _customer_call(name, detail, after)
    for order in newly_deferred(before, after):
        if order.customer in expecting:
            goods, latest = words.goods(order.deliver, order.collect), words.day(order.latest_date)
            yield _customer_call(order.customer, words("call_other_day", goods=goods, latest=latest), after)


def customer_calls(before: Day, after: Day) -> Iterator[Alert]:
    """Once the day is under way, to those whose visit is now at quite another time. And to those who get one again."""
    words, was, missed, now_min = after.words, _starts(before), _unserved(before), after.plan.now_min
    for name, starts in _starts(after).items():
        if now_min is not None and starts[0] < now_min:
            continue
        if name in missed and name not in was:
            yield _customer_call(name, words("call_after_all", time=words.clock(starts[0])), after)
        elif now_min is not None and abs(starts[0] - was.get(name, starts)[0]) >= WORTH_A_CALL_MIN:
            new, old = (", ".join(map(words.clock, own)) for own in (starts, was[name]))
            detail = words("call_new_times" if starts[1:] else "call_new_time", now=new, was=old)
            yield _customer_call(name, detail, after)


def doubted_departures(before: Day, after: Day) -> Iterator[Alert]:
    """The tours that this revision is the first to find cannot have left."""
    for setback in after.plan.setbacks:
        if setback.cause not in ("held", "broken") and setback not in before.plan.setbacks:
            yield _doubt(setback, after)


def withdrawals(sheets: Iterable[TourSheet], day: Day) -> Iterator[Alert]:
    for sheet in sheets:
        headline = day.words("tour_withdrawn", tour=sheet.tour.id, time=day.words.clock(sheet.tour.depart_min))
        yield Alert(headline, day.words("tour_withdrawn_detail"), sheet.site.id)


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
    phrase = "cannot_have_left" if tour.id in day.tour_by_id else "cannot_have_left_withdrawn"
    headline = words(phrase, tour=tour.id, time=words.clock(tour.depart_min))
    figures: dict[str, object] = dict(setback.figures)
    product = setback.figures.get("product", "")
    figures |= {key: words.room(int(setback.figures[key]), str(product)) for key in figures.keys() & {"load", "stock"}}
    if product:
        figures["load"] = words.times(int(setback.figures["load"]), day.assortment.label(str(product)))
    why = words(f"because_{setback.cause}", site=tour.site, **figures)
    return Alert(headline, f"{why} {words('if_it_did_leave', tour=tour.id)}", tour.site)


def _breakdown(sheet: TourSheet, day: Day) -> Iterator[str]:
    """What becomes of the stops that it does not make."""
    yield day.words("call_broken")
    missed = {line.customer.id: full_title(line.customer) for line in sheet.lines if line.is_stranded}
    nobodys = dict(missed)
    for other in day.tours:
        if taken := [line.customer.id for line in other.lines if line.customer.id in missed and not line.skipped]:
            yield day.words("now_go_with", tour=other.tour.id, customers=", ".join(missed[name] for name in taken))
            nobodys = {name: text for name, text in nobodys.items() if name not in taken}
    if nobodys:
        yield day.words("nobody_goes_to", customers=", ".join(nobodys.values()))


def _customer_call(name: str, detail: str, day: Day) -> Alert:
    customer = day.customers[name]
    return Alert(day.words("phone_customer", customer=full_title(customer)), detail, None, customer.phone)


def _unserved(day: Day) -> dict[str, Counter[str]]:
    units: dict[str, Counter[str]] = {}
    for missed in day.plan.unserved:
        units.setdefault(missed.customer, Counter()).update(deliver=missed.deliver, collect=missed.collect)
    return units


def _starts(day: Day) -> dict[str, list[float]]:
    """Of each customer's visits, in order."""
    lines = (line for sheet in day.tours for line in sheet.lines if not line.skipped)
    starts: dict[str, list[float]] = {}
    for line in sorted(lines, key=lambda line: -line.stop.start_min):
        starts.setdefault(line.customer.id, []).insert(0, line.stop.start_min)
    return starts
