"""Links that open a map application. Nothing here is ever fetched: a driver taps or scans them."""

from dataclasses import dataclass
from itertools import groupby

import segno

from ...model import Place
from .tour_sheet import TourSheet

_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&travelmode=driving"
_PLACES_PER_LINK = 4  # Google Maps URLs take three waypoints in a phone's browser, and then the destination
_QUIET_ZONE = 4
_MASK = 2  # any mask is valid, and trying all eight takes most of the time


@dataclass(frozen=True, slots=True)
class RouteLink:
    """Leads from wherever the phone is through the stops `first` to `last`."""

    first: int
    last: int
    url: str
    qr_size: int
    qr_path: str


def directions_url(*places: Place) -> str | None:
    if any(place.lat is None or place.lon is None for place in places):
        return None
    *waypoints, destination = (f"{place.lat:.5f}%2C{place.lon:.5f}" for place in places)
    return f"{_DIRECTIONS}&destination={destination}" + (f"&waypoints={'%7C'.join(waypoints)}" if waypoints else "")


def route_links(sheet: TourSheet) -> list[RouteLink]:
    """The tour in as many links as it takes. A stop without coordinates ends a link, so that none passes it by."""
    links = []
    wanted = (line for line in sheet.lines if not line.skipped)
    for _, consecutive in groupby(wanted, key=lambda line: line.customer.lat is None):
        run = list(consecutive)
        for start in range(0, len(run), _PLACES_PER_LINK):
            lines = run[start : start + _PLACES_PER_LINK]
            if url := directions_url(*(line.customer for line in lines)):
                links.append(RouteLink(lines[0].number, lines[-1].number, url, *_qr_code(url)))
    return links


def _qr_code(url: str) -> tuple[int, str]:
    """The code's side in modules, and an SVG path to stroke one module wide."""
    matrix = segno.make_qr(url, error="L", mask=_MASK).matrix
    strokes = []
    for y, row in enumerate(matrix, _QUIET_ZONE):
        strokes.append(f"M{_QUIET_ZONE} {y}.5")
        for dark, modules in groupby(row):
            length = len(list(modules))
            strokes.append(f"h{length}" if dark else f"m{length} 0")
    return len(matrix) + 2 * _QUIET_ZONE, "".join(strokes)
