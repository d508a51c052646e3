"""The delivery notes and the settlement forms that read differently in a new revision."""

from dataclasses import replace

from .bills import noted_lines
from .day import Day
from .settlement import Settlement, settlements
from .tour_sheet import TourSheet


def notes_to_reprint(before: Day, after: Day) -> list[TourSheet]:
    """The tours with any such note, also those that have left."""
    if not after.case.settings.report.delivery_notes:
        return []
    was_on = before.case.settings.report.delivery_notes
    printed = {sheet.tour.id: _notes(sheet, before) for sheet in before.tours if was_on}
    return [sheet for sheet in after.tours if not _notes(sheet, after) <= printed.get(sheet.tour.id, set())]


def forms_to_reprint(before: Day, after: Day) -> dict[int, Settlement]:
    """By their place among the day's forms, from 1."""
    printed = {_form(own, before) for own in settlements(before)}
    return {place: own for place, own in enumerate(settlements(after), 1) if _form(own, after) not in printed}


def _notes(sheet: TourSheet, day: Day) -> set[object]:
    person = day.crew.of_tour.get(sheet.tour.id)
    return {
        (
            *(line.number, len(sheet.lines), line.visit, line.visits, person and person.name),
            *(line.customer.id, line.customer.name, line.customer.address, line.customer.phone),
            *(line.deliver, line.collect, line.stop.order_ids, line.stop.amount_due, day.is_amount_in_doubt(line)),
            *((item.label, item.deliver, item.collect, lack and lack.short) for item, lack in line.goods),
        )
        for line in noted_lines(sheet)
    }


def _form(own: Settlement, day: Day) -> object:
    assert own.truck  # without a closing, nothing happens off the tours
    return (
        *(own.title(day), round(own.km, 1), day.words.span(own.truck.start_min, own.truck.end_min)),
        *((tour.id, tour.broken) for tour in own.tours),
        *(replace(row, has_empties=False) for row in own.goods),
        *((row.customer.id, row.due, row.is_short) for row in own.cash),
    )
