"""The trucks' days side by side, from the shortest to the longest."""

from collections.abc import Iterable
from dataclasses import dataclass

from ...model.truck_figures import TruckDay

_FEWEST_PLACES = 12  # so that a few trucks do not make slabs
_FILLED = 0.8


@dataclass(frozen=True, slots=True, kw_only=True)
class HoursBar:
    """In percent of the chart. Each height counts from its foot."""

    day: TruckDay
    x: float
    width: float
    heights: dict[str, float]  # tallest first, so that each is drawn over the one before


def hours_chart(trucks: Iterable[TruckDay]) -> list[HoursBar]:
    days = sorted(trucks, key=lambda day: day.out_min)
    top_min, step = max([1, *(day.paid_min for day in days)]), 100 / max(len(days), _FEWEST_PLACES)
    bars = []
    for number, day in enumerate(days):
        minutes = {"time_out": day.out_min - day.overtime_min}
        if day.overtime_min:
            minutes = {"overtime": day.out_min} | minutes
        if day.paid_min > day.out_min:
            minutes = {"least_pay": day.paid_min} | minutes
        heights = {kind: round(100 * own / top_min, 1) for kind, own in minutes.items()}
        bars.append(HoursBar(day=day, x=round(number * step, 2), width=round(_FILLED * step, 2), heights=heights))
    return bars
