"""The small drawing of a route on a driver's sheet."""

import cmath
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..sheets.tour_sheet import TourSheet
from .projection import Point, Projection, ScaleBar, is_located, svg_points

_UNITS_PER_MM = 3.84
_MARGIN = 20
_PIN_SPACING = 21
_SCALE_BAR_ROOM = 12
_GOLDEN_ANGLE = 2.39996
_MOST_TRIES = 400
_EDGE = 14
_NUDGES = 20
_NUDGED_SPACING = 26  # leaves a little of the way visible between two pins
# When a distant site is left beyond the edge, so that the stops can be told apart.
_FEWEST_STOPS_ENLARGED, _MOST_CROWDING, _LEAST_ENLARGEMENT = 6, 0.2, 1.25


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
    site_km: float | None  # from the middle of the stops, where the site lies beyond the edge and is drawn at it


def route_sketch(sheet: TourSheet, km_per_unit: float, size_mm: tuple[float, float]) -> Sketch | None:
    lines = [line for line in sheet.reached if is_located(line.customer)]
    if not lines or not is_located(sheet.site):
        return None
    width, height = (round(side * _UNITS_PER_MM) for side in size_mm)
    customers, frame = [line.customer for line in lines], Point(width, height - _SCALE_BAR_ROOM)
    fitted = partial(Projection, km_per_unit=km_per_unit, width=width, height=round(frame.imag), margin=_MARGIN)
    project, site_km = fitted([sheet.site, *customers]), None
    site, stops = project(sheet.site), [project(customer) for customer in customers]
    if len(stops) >= _FEWEST_STOPS_ENLARGED and _crowding(stops) > _MOST_CROWDING:
        closer = fitted(customers)
        if closer.km_per_step * _LEAST_ENLARGEMENT < project.km_per_step:
            away = closer(sheet.site) - frame / 2
            beyond = max(abs(away.real) / (frame.real / 2 - _EDGE), abs(away.imag) / (frame.imag / 2 - _EDGE), 1)
            project, stops, site = closer, list(map(closer, customers)), frame / 2 + away / beyond
            site_km = abs(away) * closer.km_per_step if beyond > 1 else None
    labels = _labels(site, stops, frame)
    return Sketch(
        width=width,
        height=height,
        site=site,
        pins=[Pin(line.number, stop, label) for line, stop, label in zip(lines, stops, labels, strict=True)],
        way_out=svg_points([site, *labels]),
        way_back="" if sheet.tour.broken else svg_points([labels[-1], site]),
        scale=project.scale_bar,
        left_out=[line.number for line in sheet.reached if not is_located(line.customer)],
        site_km=site_km,
    )


def _crowding(stops: list[Point]) -> float:
    """The share of the stops whose pin would cover another's."""
    crowded = (any(abs(stop - other) < _PIN_SPACING for other in stops[:number]) for number, stop in enumerate(stops))
    return sum(crowded) / len(stops)


def _labels(site: Point, stops: list[Point], frame: Point) -> list[Point]:
    """Neighbours first push each other apart, which keeps the shape of the route. What still overlaps then moves."""
    points = np.array(stops)
    for _ in range(_NUDGES if _crowding(stops) else 0):
        apart = points[:, None] - points
        overlap = np.clip(_NUDGED_SPACING - abs(apart), 0, None)
        points = points + (overlap * apart / np.maximum(abs(apart), 1e-6)).sum(axis=1) / 4
        points = points.real.clip(_EDGE, frame.real - _EDGE) + 1j * points.imag.clip(_EDGE, frame.imag - _EDGE)
    labels = [site]
    for point in points.tolist():
        labels.append(_free_spot(point, labels, frame))
    return labels[1:]


def _free_spot(wanted: Point, taken: list[Point], frame: Point) -> Point:
    """The first point on a spiral out of `wanted` that is inside the frame and clear of the other pins."""
    edge = _PIN_SPACING / 2
    for step in range(_MOST_TRIES):
        spot = wanted + cmath.rect(14 + 5 * step**0.5 if step else 0, step * _GOLDEN_ANGLE)
        inside = edge <= spot.real <= frame.real - edge and edge <= spot.imag <= frame.imag - edge
        if inside and all(abs(spot - other) >= _PIN_SPACING for other in taken):
            return spot
    return wanted
