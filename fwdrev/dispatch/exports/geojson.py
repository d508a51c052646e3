"""plan.geojson: the day for a GIS, where the case has latitudes and longitudes."""

import json
from collections.abc import Iterator
from pathlib import Path

from ...model import Place
from ..sheets.day import Day
from ..sheets.items import Item, weights


def write_geojson(path: Path, day: Day) -> None:
    if features := [feature for feature in _features(day) if feature]:
        collection = {"type": "FeatureCollection", "features": features}
        path.write_text(json.dumps(collection, ensure_ascii=False), encoding="utf-8")


def _features(day: Day) -> Iterator[dict[str, object] | None]:
    clock = day.words.clock
    for site in day.sites.values():
        yield _feature(site.kind, site, site=site.id, name=site.name)
    for kind, lanes in (("replenishment", day.replenishments), ("recovery", day.recoveries)):
        for lane in lanes:
            ends = {"from": lane.origin.id, "to": lane.destination.id}
            yield _feature(kind, lane.origin, lane.destination, **ends, trucks=len(lane.loads), quantity=lane.quantity)
    for sheet in day.tours:
        tour, route = sheet.tour, (sheet.site, *(line.customer for line in sheet.lines), sheet.site)
        times = {"depart": clock(tour.depart_min), "return": clock(tour.return_min)}
        figures = {"km": tour.km, "cost": tour.cost, "truck": tour.truck}
        if day.assortment.is_used:
            figures |= {"load_kg": sheet.load_kg, "peak_kg": sheet.peak_kg, "max_kg": sheet.max_kg}
        yield _feature("tour", *route, tour=tour.id, site=tour.site, **times, **figures)
        for line in sheet.lines:
            who = {"customer": line.customer.id, "name": line.customer.name, "tour": tour.id, "stop": line.number}
            work = {"start": clock(line.stop.start_min), "deliver": line.deliver, "collect": line.collect}
            yield _feature("stop", line.customer, **who, **work, **_lines(day, line.items))
    for missed in day.plan.unserved:
        customer = day.customers[missed.customer]
        why = {"reason": missed.reason, "message": day.words.explain(missed), "priority": customer.priority}
        lines = _lines(day, day.assortment.items_of(missed))
        yield _feature("unserved", customer, customer=customer.id, name=customer.name, **why, **lines)


def _lines(day: Day, items: tuple[Item, ...]) -> dict[str, object]:
    if not day.assortment.is_used:
        return {}
    deliver_kg, collect_kg = weights(items)
    lines = [
        {"product": item.product.id, "name": item.product.name, "deliver": item.deliver, "collect": item.collect}
        for item in items
    ]
    return {"deliver_kg": deliver_kg, "collect_kg": collect_kg, "lines": lines}


def _feature(kind: str, /, *places: Place, **properties: object) -> dict[str, object] | None:
    """A point for one place and a line for several; None if too few of them are on the globe."""
    points = [[place.lon, place.lat] for place in places if place.lat is not None and place.lon is not None]
    if len(points) < min(len(places), 2):
        return None
    shape, coordinates = ("Point", points[0]) if len(places) == 1 else ("LineString", points)
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}}
