"""The small drawing of a route on a driver's sheet."""

import cmath
from dataclasses import dataclass

from ..sheets.tour_sheet import TourSheet
from .projection import Point, Projection, ScaleBar, is_located, svg_points

_UNITS_PER_MM = 3.84
_MARGIN = 20
_PIN_SPACING = 21
_SCALE_BAR_ROOM = 12
_GOLDEN_ANGLE = 2.39996
_MOST_TRIES = 400


@dataclass(frozen=True, slots=True)
class Pin:
    number: int
    place: Point
    label: Point  # beside `place` where another pin is in the way


@dataclass(frozen=True, slots=True, kw_only=True)
class Sketch:
    width: int
    height: int
    site: Point
    pins: list[Pin]
    way_out: str
    way_back: str
    scale: ScaleBar
    left_out: list[int]  # stops without coordinates


def route_sketch(sheet: TourSheet, km_per_unit: float, size_mm: tuple[float, float]) -> Sketch | None:
    lines = [line for line in sheet.lines if is_located(line.customer)]
    if not lines or not is_located(sheet.site):
        return None
    width, height = (round(side * _UNITS_PER_MM) for side in size_mm)
    places = [sheet.site, *(line.customer for line in lines)]
    project = Projection(places, km_per_unit, width=width, height=height - _SCALE_BAR_ROOM, margin=_MARGIN)
    site, *stops = map(project, places)
    labels = [site]
    for stop in stops:
        labels.append(_free_spot(stop, labels, width, height))
    return Sketch(
        width=width,
        height=height,
        site=site,
        pins=[Pin(line.number, stop, label) for line, stop, label in zip(lines, stops, labels[1:], strict=True)],
        way_out=svg_points([site, *stops]),
        way_back=svg_points([stops[-1], site]),
        scale=project.scale_bar,
        left_out=[line.number for line in sheet.lines if not is_located(line.customer)],
    )


def _free_spot(wanted: Point, taken: list[Point], width: int, height: int) -> Point:
    """The first point on a spiral out of `wanted` that is inside the frame and clear of the other pins."""
    edge = _PIN_SPACING / 2
    for step in range(_MOST_TRIES):
        spot = wanted + cmath.rect(14 + 5 * step**0.5 if step else 0, step * _GOLDEN_ANGLE)
        inside = edge <= spot.real <= width - edge and edge <= spot.imag <= height - edge
        if inside and all(abs(spot - other) >= _PIN_SPACING for other in taken):
            return spot
    return wanted
