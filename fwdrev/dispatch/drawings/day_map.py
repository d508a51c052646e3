"""The map of the whole day."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from ...model import Site
from ..sheets.day import Day
from ..sheets.tour_sheet import TourSheet
from ..sheets.trunk import Lane
from .projection import Point, Projection, ScaleBar, is_located, svg_points

_WIDTH, _MARGIN = 1000, 45
_COLOURS, _REMEMBERED_PER_COLOUR = 8, 50
_MOST_NAMED_TOURS = 40
_LETTER_WIDTH, _LINE_HEIGHT = 11, 16
_DOT, _CROSS = 5 + 5j, 16
_SITE_NAME_OFFSET = -22j
_LONGEST_NAME = 20
# Letters keep their size on the screen, so on the map they are largest in the narrowest window that shows them.
_WIDEST_LETTER, _WIDEST_TOUR_LETTER, _TALLEST_NAME = 32, 16, 80


@dataclass(frozen=True, slots=True)
class Name:
    text: str
    align: str  # as SVG's text-anchor: near an edge, a name runs away from it


@dataclass(frozen=True, slots=True, kw_only=True)
class Route:
    sheet: TourSheet
    colour: int
    stops: str
    numbers: str
    site_legs: str
    breakdown: Point | None  # its last stop before it
    dots: str
    name: Name
    anchor: Point  # the stop that bears the name when the map is zoomed
    label: Point | None  # where the name stands on the whole map, if there is room


@dataclass(frozen=True, slots=True)
class SiteMark:
    site: Site
    point: Point
    named: bool
    name: Name

    @property
    def is_at_the_top(self) -> bool:
        return self.point.imag < _TALLEST_NAME


@dataclass(frozen=True, slots=True, kw_only=True)
class DayMap:
    width: int
    height: int
    crowded: bool
    sites: list[SiteMark]
    routes: list[Route]
    replenishments: list[str]
    recoveries: list[str]
    unserved: list[Point]
    scale: ScaleBar
    left_out: int  # places without coordinates, and unserved customers beyond the edge


class _Labels:
    """Hands out room for names, first come first served."""

    def __init__(self) -> None:
        self._taken: list[tuple[Point, Point]] = []  # boxes, as a centre and half the size

    def keep_clear(self, dot: Point) -> None:
        self._taken.append((dot, _DOT))

    def claim(self, centre: Point, text: str) -> bool:
        half = Point(len(text) * _LETTER_WIDTH + 4, _LINE_HEIGHT) / 2
        for other, other_half in self._taken:
            apart, needed = centre - other, half + other_half
            if abs(apart.real) < needed.real and abs(apart.imag) < needed.imag:
                return False
        self._taken.append((centre, half))
        return True


def day_map(day: Day) -> DayMap | None:
    """Framed on the sites and the stops, so that one mislocated customer cannot shrink the town to a dot."""
    places = [*day.sites.values(), *(line.customer for sheet in day.tours for line in sheet.lines)]
    if not any(map(is_located, places)):
        return None
    project = Projection(places, day.case.settings.travel.km_per_unit, width=_WIDTH, margin=_MARGIN)
    labels = _Labels()
    sites = [_site_mark(site, project(site), labels) for site in day.sites.values() if is_located(site)]
    for mark in sites:
        labels.keep_clear(mark.point)
    visited = {line.customer.id for sheet in day.tours for line in sheet.reached}
    waiting = [own.customer for own in day.plan.unserved] + [name for name in day.short_items if name not in visited]
    missed = [day.customers[name] for name in dict.fromkeys(waiting)]
    crosses = [project(customer) for customer in missed if is_located(customer)]
    crosses = [point for point in crosses if 0 <= point.real <= project.width and 0 <= point.imag <= project.height]
    crosses = [_inside(point, project) for point in crosses]
    crowded = len(day.tours) > _MOST_NAMED_TOURS
    return DayMap(
        width=project.width,
        height=project.height,
        crowded=crowded,
        sites=sites,
        routes=list(_routes(day, project, None if crowded else labels)),
        replenishments=_arcs(day.replenishments, project),
        recoveries=_arcs(day.recoveries, project),
        unserved=crosses,
        scale=project.scale_bar,
        left_out=sum(not is_located(place) for place in places) + len(missed) - len(crosses),
    )


def _inside(point: Point, project: Projection) -> Point:
    """Far enough from the edge to be drawn whole."""
    x, y = min(point.real, project.width - _CROSS), min(point.imag, project.height - _CROSS)
    return Point(max(x, _CROSS), max(y, _CROSS))


def _site_mark(site: Site, point: Point, labels: _Labels) -> SiteMark:
    name = _name(site.id, point)
    shift = {"start": 1, "middle": 0, "end": -1}[name.align] * len(name.text) * _LETTER_WIDTH / 2
    offset = -_SITE_NAME_OFFSET if point.imag < _TALLEST_NAME else _SITE_NAME_OFFSET
    return SiteMark(site, point, labels.claim(point + shift + offset, name.text), name)


def _name(text: str, point: Point) -> Name:
    if len(text) > _LONGEST_NAME:
        text = f"{text[: _LONGEST_NAME // 2]}…{text[-_LONGEST_NAME // 2 + 1 :]}"
    half = min(len(text) * _WIDEST_LETTER, _WIDTH) / 2
    return Name(text, "start" if point.real < half else "end" if point.real > _WIDTH - half else "middle")


def _routes(day: Day, project: Projection, labels: _Labels | None) -> Iterator[Route]:
    """Where tours are too many to name, they take their site's colour and so show its territory."""
    drawn = [(sheet, [line for line in sheet.reached if is_located(line.customer)]) for sheet in day.tours]
    points = {sheet.anchor: [project(line.customer) for line in lines] for sheet, lines in drawn if lines}
    by_site = labels is None and len(day.sites) > 1
    groups: dict[str, list[Point]] = {}
    for sheet, _ in drawn:
        for point in points.get(sheet.anchor, ()):
            groups.setdefault(sheet.site.id if by_site else sheet.anchor, []).append(point)
            if labels:
                labels.keep_clear(point)
    colours = _colours({name: sum(group) / len(group) for name, group in groups.items()})
    for sheet, lines in drawn:
        if stops := points.get(sheet.anchor):
            home = project(sheet.site) if is_located(sheet.site) else stops[0]
            outermost_first = sorted(stops, key=lambda stop: -abs(stop - home))
            name = _name(sheet.tour.id, outermost_first[0])
            label = _label_point(name.text, outermost_first, labels) if labels else None
            way_back = [] if sheet.tour.broken else stops[-1:]
            yield Route(
                sheet=sheet,
                colour=colours[sheet.site.id if by_site else sheet.anchor],
                stops=svg_points(stops),
                numbers=" ".join(str(line.number) for line in lines),
                site_legs=svg_points([*way_back, home, stops[0]]) if is_located(sheet.site) else "",
                breakdown=stops[-1] if sheet.tour.broken else None,
                dots="".join(f"M{svg_points([stop])}h0" for stop in stops),
                name=name,
                anchor=outermost_first[0],
                label=label,
            )


def _colours(centres: dict[str, Point]) -> dict[str, int]:
    """Each takes the colour whose recent users are farthest away, so that neighbours differ."""
    users: list[deque[Point]] = [deque(maxlen=_REMEMBERED_PER_COLOUR) for _ in range(_COLOURS)]
    colours = {}
    for name, centre in centres.items():
        room = [min((abs(centre - other) for other in others), default=math.inf) for others in users]
        colours[name] = room.index(max(room))
        users[colours[name]].append(centre)
    return colours


def _label_point(name: str, stops: list[Point], labels: _Labels) -> Point | None:
    across, down = len(name) * _LETTER_WIDTH / 2 + 9, 15j
    sides = across, -across, -down, down, 1.5 * across - down, -1.5 * across - down
    spots = (stop + side for stop in stops for side in sides)
    half = len(name) * _WIDEST_TOUR_LETTER / 2
    return next((spot for spot in spots if half <= spot.real <= _WIDTH - half and labels.claim(spot, name)), None)


def _arcs(lanes: list[Lane], project: Projection) -> list[str]:
    """Each lane bows to its own side, so that the two directions between a pair of sites lie apart."""
    arcs = []
    for lane in lanes:
        if is_located(lane.origin) and is_located(lane.destination):
            start, end = project(lane.origin), project(lane.destination)
            bend = (start + end) / 2 + (end - start) * 0.15j
            # Two halves of one curve: the arrowhead sits where they meet.
            halves = [(start + bend) / 2, (start + 2 * bend + end) / 4, (bend + end) / 2, end]
            arcs.append(f"M{svg_points([start])}Q{svg_points(halves)}")
    return arcs
