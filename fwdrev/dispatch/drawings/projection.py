"""From places to points on a drawing."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ...model import Place

Point = complex  # x + yj, with y growing downwards as in SVG

_KM_PER_DEGREE = 111.2


@dataclass(frozen=True, slots=True)
class ScaleBar:
    length: float
    km: float


class Projection:
    """Fits some places into a box at one scale, north up. Without a `height`, the box takes the places' shape."""

    def __init__(
        self, places: Iterable[Place], km_per_unit: float, *, width: int, margin: int, height: int = 0
    ) -> None:
        located = [place for place in places if is_located(place)]
        self._km_per_unit = km_per_unit
        self._meridian = located[0].lon or 0
        self._east_scale = math.cos(math.radians(sum(place.lat or 0 for place in located) / len(located)))
        points = [self._in_km(place) for place in located]
        low = Point(min(point.real for point in points), min(point.imag for point in points))
        span = Point(max(point.real for point in points), max(point.imag for point in points)) - low
        shape = span.imag / span.real if span.real else 1
        self.width, self.height = width, height or round(width * min(max(shape, 0.5), 0.85))
        self.km_per_step = max(span.real / (width - 2 * margin), span.imag / (self.height - 2 * margin)) or 1 / width
        self._centre = low + span / 2

    def __call__(self, place: Place) -> Point:
        return (self._in_km(place) - self._centre) / self.km_per_step + Point(self.width, self.height) / 2

    @property
    def scale_bar(self) -> ScaleBar:
        most_km = self.km_per_step * self.width / 5
        power = 10 ** math.floor(math.log10(most_km))
        km = max((step * power for step in (2, 5) if step * power <= most_km), default=power)
        return ScaleBar(round(km / self.km_per_step, 1), float(km))

    def _in_km(self, place: Place) -> Point:
        if place.lat is None or place.lon is None:
            return Point(place.x or 0, -(place.y or 0)) * self._km_per_unit
        east = (place.lon - self._meridian + 180) % 360 - 180
        return Point(east * self._east_scale, -place.lat) * _KM_PER_DEGREE


def is_located(place: Place) -> bool:
    return None not in (place.x, place.y) or None not in (place.lat, place.lon)


def svg_points(points: Iterable[Point]) -> str:
    return " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in points)
