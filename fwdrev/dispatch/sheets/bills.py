"""What the sheets say of order numbers and amounts."""

from collections.abc import Iterator

from ..wording import Words
from .alert import Alert
from .alerts import driver_call
from .day import Day, full_title
from .tour_sheet import StopLine, TourSheet


def noted_lines(sheet: TourSheet) -> list[StopLine]:
    """The stops that get a delivery note."""
    return [line for line in sheet.lines if not (line.is_stranded or line.skipped)]


def bill_differences(old: StopLine, new: StopLine, words: Words) -> Iterator[str]:
    if new.skipped:
        return
    name = full_title(new.customer)
    if change := _amount_change(old, new, words):
        yield change
    if old.stop.order_ids and old.stop.order_ids != new.stop.order_ids:
        yield words("order_ids_changed", customer=name)


def amount_calls(before: Day, after: Day) -> Iterator[Alert]:
    """To the drivers who have left with another amount on their sheet."""
    words, now_min = after.words, after.plan.now_min
    for sheet in after.tours:
        old = before.tour_by_id.get(sheet.tour.id)
        if old and now_min is not None and sheet.tour.depart_min < now_min:
            printed = {line.customer.id: line for line in old.lines}
            for line in noted_lines(sheet):
                if (was := printed.get(line.customer.id)) and (change := _amount_change(was, line, words)):
                    yield driver_call(sheet, change, after)


def _amount_change(old: StopLine, new: StopLine, words: Words) -> str:
    if (old.stop.amount_due, old.is_amount_unknown) == (new.stop.amount_due, new.is_amount_unknown):
        return ""
    was, now = (words.money(line.stop.amount_due or 0) for line in (old, new))
    phrase = (
        "amount_now_unknown"
        if new.is_amount_unknown
        else "amount_now_known"
        if old.is_amount_unknown
        else "amount_changed"
    )
    return words(phrase, customer=full_title(new.customer), was=was, now=now)
