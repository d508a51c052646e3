"""The windows that are left of a site's visits, given the quickest ways there and back. The site is vertex 0."""

import numpy as np

from ...model import Case
from ..runtime.arrays import Bools, Floats, Records, floats, record_type
from ..runtime.tolerances import ROUNDING, SEARCH_TIME_TOLERANCE
from .problem import SiteHours, Visits

SITE = 0
VERTEX = record_type(f8="earliest latest service drop_kg pick_kg", i8="drop pick span_count")


def site_hours(case: Case, start_min: float) -> SiteHours:
    horizon_min = case.settings.day.horizon_min
    return SiteHours(
        opens=floats([max(start_min, site.earliest_min or 0.0) for site in case.sites]),
        closes=floats(
            [horizon_min if site.latest_min is None else min(site.latest_min, horizon_min) for site in case.sites]
        ),
        ready=floats([case.ready_min(site.id) for site in case.sites]),
    )


def first_start(visits: Visits, arrival: Floats) -> Floats:
    """Of service, for a truck that arrives then. It may be past `latest`. The last axis is that of the visits."""
    start = np.maximum(arrival, visits.earliest)
    for closes, opens in visits.gaps.transpose(1, 2, 0):
        start = np.where((start > closes + SEARCH_TIME_TOLERANCE) & (start < opens), opens, start)
    return start


def open_vertices(visits: Visits, minutes: Floats, start_min: float, horizon_min: float) -> Bools:
    """Whether any path from the site and back could meet each window."""
    vertices = vertices_of(visits, start_min, horizon_min)
    tighten_windows(vertices, minutes, horizon_min - start_min)
    return np.asarray(vertices["earliest"] <= vertices["latest"] + SEARCH_TIME_TOLERANCE)


def vertices_of(visits: Visits, start_min: float, horizon_min: float) -> Records:
    """With times counted from the start."""
    vertices = np.zeros(len(visits.place) + 1, VERTEX)
    vertices["earliest"][1:], vertices["service"][1:] = visits.earliest - start_min, visits.service
    vertices["latest"] = np.append(horizon_min, visits.latest) - start_min
    vertices["drop"][1:], vertices["pick"][1:] = visits.deliver, visits.collect
    vertices["drop_kg"][1:], vertices["pick_kg"][1:] = visits.deliver_kg, visits.collect_kg
    vertices["span_count"] = 1
    return vertices


def _soonest(vertices: Records, minutes: Floats) -> Floats:
    """The earliest start at each vertex by any path from vertex 0: a detour may be quicker than the direct road."""
    start = np.maximum(minutes[SITE], vertices["earliest"])
    while True:
        done = np.where(start <= vertices["latest"] + SEARCH_TIME_TOLERANCE, start + vertices["service"], np.inf)
        sooner = np.minimum(start, np.maximum((done[:, None] + minutes).min(axis=0), vertices["earliest"]))
        if not (sooner < start - ROUNDING).any():
            return floats(sooner)
        start = sooner


def tighten_windows(vertices: Records, minutes: Floats, horizon: float) -> None:
    earliest = _soonest(vertices, minutes)
    latest = horizon - _soonest(mirrored(vertices, horizon), minutes.T) - vertices["service"]
    vertices["earliest"][1:], vertices["latest"][1:] = (
        np.minimum(earliest, abs(horizon) + 1)[1:],
        np.maximum(latest, -1)[1:],
    )


def mirrored(vertices: Records, horizon: float) -> Records:
    mirror = vertices.copy()
    mirror["earliest"] = horizon - vertices["latest"] - vertices["service"]
    mirror["latest"] = horizon - vertices["earliest"] - vertices["service"]
    mirror["drop"], mirror["pick"] = vertices["pick"], vertices["drop"]
    mirror["drop_kg"], mirror["pick_kg"] = vertices["pick_kg"], vertices["drop_kg"]
    return mirror
