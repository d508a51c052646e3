"""Sizes a driver's sheet to one page where that can be done. These are estimates: a miss only costs a second page."""

import math
from dataclasses import dataclass

from ..sheets.tour_sheet import StopLine, TourSheet
from ..sheets.truck_sheet import TruckSheet

# In mm, as drivers.css sets them. Room is what the margins, the head and the row for the return leave.
_ROOM = {"A4": 207, "Letter": 189}
_WAIT_BANNER = 10
_OUTLINE_ROW, _ASIDE_ROW = 16, 7.5
_OUTLINE_ENTRIES = 6  # to a row
_NAME_LINE, _TEXT_LINE = 5.3, 4.4
_ROOMY_ROW, _DENSE_ROW = (4.4, 9.8), (2.0, 9.0)  # padding, and the least height inside it
_NAME_LETTERS, _TEXT_LETTERS = 29, 40  # to a line
_SKETCH_CAPTION = 8
_TALL_SKETCH, _FAIR_SKETCH, _LOW_SKETCH = 80, 55, 34
_HALF_WIDTH, _FULL_WIDTH, _FULL_HEIGHT = 104, 186, 115


@dataclass(frozen=True, slots=True, kw_only=True)
class PageFit:
    dense: bool
    sketch_mm: tuple[float, float]

    @property
    def is_long(self) -> bool:
        """It takes another page anyway, so the sketch gets the whole width."""
        return self.sketch_mm[0] == _FULL_WIDTH

    @property
    def has_room_to_spare(self) -> bool:
        return self.sketch_mm[1] >= _FAIR_SKETCH


def page_fit(sheet: TourSheet, truck: TruckSheet | None, paper: str, extra_lines: int) -> PageFit:
    room = _ROOM[paper] - _SKETCH_CAPTION - _WAIT_BANNER * sheet.awaits_replenishment - _TEXT_LINE * extra_lines
    if truck:
        room -= _OUTLINE_ROW * math.ceil(len(truck.outline(sheet)) / _OUTLINE_ENTRIES)
        room -= _ASIDE_ROW * (2 if truck.break_on(sheet) else 1)
    texts = [_text_height(line) for line in sheet.lines]
    roomy, dense = (room - sum(pad + max(least, text) for text in texts) for pad, least in (_ROOMY_ROW, _DENSE_ROW))
    if dense < _LOW_SKETCH:
        return PageFit(dense=True, sketch_mm=(_FULL_WIDTH, _FULL_HEIGHT))
    left = roomy if roomy >= _FAIR_SKETCH else dense
    return PageFit(dense=roomy < _FAIR_SKETCH, sketch_mm=(_HALF_WIDTH, min(left, _TALL_SKETCH)))


def _text_height(line: StopLine) -> float:
    customer = line.customer
    name_lines = math.ceil((len(customer.name) + len(customer.id) + 1) / _NAME_LETTERS)
    lines = sum(math.ceil(len(text) / _TEXT_LETTERS) for text in (customer.address, *line.note_lines))
    lines += bool(customer.phone) or (customer.earliest_min, customer.latest_min) != (None, None)
    lines += any(line.cancelled) + (line.stop.parts > 1)
    return name_lines * _NAME_LINE + lines * _TEXT_LINE
