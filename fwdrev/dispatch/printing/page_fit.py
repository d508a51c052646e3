"""The ways to size a driver's sheet to one page. Estimates choose where to begin, and the layout has the last word."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..sheets.tour_sheet import StopLine, TourSheet
from ..sheets.truck_sheet import TruckSheet

PHONE_SKETCH_MM = 92, 120  # for a long tour, whose printed sketch a phone would shrink to half
_MOST_STOPS_SQUEEZED, _MOST_STOPS_IN_LOW_SKETCH = 15, 8

# In mm, as drivers.css sets them. Room is what the margins, the head and the row for the return leave.
_ROOM = {"A4": 207, "Letter": 189}
_WAIT_BANNER = 10
_OUTLINE_ROW, _ASIDE_ROW = 16, 7.5
_OUTLINE_ENTRIES = 6  # to a row
_TEXT_LINE = 4.4
_SKETCH_CAPTION = 8
_TALL_SKETCH, _FAIR_SKETCH, _LOW_SKETCH = 80, 55, 34
_HALF_WIDTH, _FULL_WIDTH, _FULL_HEIGHT = 104, 186, 130
_TIGHT_WIDTH, _SKETCH_STEP = 89, 12
_TIGHT_GAIN, _TIGHT_TRUCK_GAIN = 24, 11  # from the smaller head, and the smaller outline
_HOPELESS = -110  # of room: not even the smallest letters will do


class _Row(NamedTuple):
    """The measures of a stop's row."""

    padding: float
    least: float
    item_line: float
    name_line: float = 5.3
    text_line: float = _TEXT_LINE


_ROOMY, _DENSE, _TIGHT = _Row(4.4, 9.8, 5.6), _Row(2.0, 9.0, 4.6), _Row(1.3, 6.5, 3.7, 3.9, 3.6)
_NAME_LETTERS, _TEXT_LETTERS, _ITEM_LETTERS = 29, 40, 22  # to a line
_BESIDE_ITEMS = 0.85  # the share of those letters that is left beside a column of products
_TIGHT_LETTERS, _TIGHT_LETTERS_BESIDE_ITEMS = 66, 46


@dataclass(frozen=True, slots=True, kw_only=True)
class PageFit:
    dense: bool
    sketch_mm: tuple[float, float]
    squeeze: str = ""  # classes of drivers.css, which only paper obeys

    @property
    def is_long(self) -> bool:
        """It takes another page anyway, so the sketch gets the whole width."""
        return self.sketch_mm[0] == _FULL_WIDTH

    @property
    def has_room_to_spare(self) -> bool:
        return self.sketch_mm[1] >= _FAIR_SKETCH


def page_fits(sheet: TourSheet, truck: TruckSheet | None, paper: str, extra_lines: int) -> Iterator[PageFit]:
    """Ever tighter, to be tried in turn. The last is for a sheet of several pages."""
    room = _ROOM[paper] - _SKETCH_CAPTION - _WAIT_BANNER * bool(sheet.awaits) - _TEXT_LINE * extra_lines
    if truck:
        room -= _OUTLINE_ROW * math.ceil(len(truck.outline(sheet)) / _OUTLINE_ENTRIES)
        room -= _ASIDE_ROW * (1 + bool(truck.break_on(sheet)) + bool(truck.after(sheet)))
    roomy, dense, tight = (room - sum(_height(line, row) for line in sheet.lines) for row in (_ROOMY, _DENSE, _TIGHT))
    if roomy >= _FAIR_SKETCH:
        yield PageFit(dense=False, sketch_mm=(_HALF_WIDTH, min(roomy, _TALL_SKETCH)))
    if dense >= _LOW_SKETCH:
        yield PageFit(dense=True, sketch_mm=(_HALF_WIDTH, min(dense, _TALL_SKETCH)))
    if dense > _LOW_SKETCH - _SKETCH_STEP and len(sheet.lines) <= _MOST_STOPS_IN_LOW_SKETCH:
        yield PageFit(dense=True, sketch_mm=(_HALF_WIDTH, _LOW_SKETCH))
    tight += _TIGHT_GAIN + _TIGHT_TRUCK_GAIN * bool(truck)
    if len(sheet.lines) <= _MOST_STOPS_SQUEEZED and tight > _HOPELESS:
        for height in range(round(min(tight, _TALL_SKETCH)), _LOW_SKETCH, -_SKETCH_STEP):
            yield PageFit(dense=True, sketch_mm=(_TIGHT_WIDTH, height), squeeze="tight")
        for squeeze in ("tight no-sketch", "tight no-sketch smaller", "tight no-sketch smallest"):
            yield PageFit(dense=True, sketch_mm=(_HALF_WIDTH, _TALL_SKETCH), squeeze=squeeze)
    yield PageFit(dense=True, sketch_mm=(_FULL_WIDTH, _FULL_HEIGHT), squeeze="tight")


def _height(line: StopLine, row: _Row) -> float:
    item_lines = sum(math.ceil(len(item.label) / _ITEM_LETTERS) for item, _ in line.goods) + len(line.short)
    text = _run_on_height(line) if row is _TIGHT else _text_height(line, row)
    return row.padding + max(row.least, text, item_lines * row.item_line)


def _text_height(line: StopLine, row: _Row) -> float:
    customer, share = line.customer, _BESIDE_ITEMS if line.items else 1
    name_lines = math.ceil((len(customer.name) + len(customer.id) + 1) / _NAME_LETTERS / share)
    lines = sum(math.ceil(len(text) / _TEXT_LETTERS / share) for text in (customer.address, *line.note_lines))
    lines += bool(customer.phone) or (customer.earliest_min, customer.latest_min) != (None, None)
    lines += line.is_reduced + (line.visits > 1) + (customer.open_spans is not None)
    lines += bool(line.stop.order_ids) + bool(customer.bill.amount_cell)
    return name_lines * row.name_line + lines * row.text_line


def _run_on_height(line: StopLine) -> float:
    """On a tight sheet, all that is said of a customer is one paragraph."""
    customer = line.customer
    letters = 1.2 * len(customer.name) + len(customer.id + customer.address + customer.notes) + 4
    letters += len(customer.phone) + 6 if customer.phone else 0
    letters += 21 * ((customer.earliest_min, customer.latest_min) != (None, None))
    letters += 6 + 14 * len(customer.open_spans) if customer.open_spans else 0
    letters += sum(len(each) + 6 for each in line.stop.order_ids[:3]) + 22 * bool(customer.bill.amount_cell)
    lines = math.ceil(letters / (_TIGHT_LETTERS_BESIDE_ITEMS if line.items else _TIGHT_LETTERS)) + line.is_reduced
    return _TIGHT.name_line + (lines - 1) * _TIGHT.text_line
