"""plan.geojson: the day for a GIS, where the case has latitudes and longitudes."""

import json
from collections.abc import Iterator
from pathlib import Path

from ...model import Place, Stop, Unserved
from ..sheets.day import Day
from ..sheets.items import Item, weights
from ..sheets.product_stock import ProductStock, product_stocks
from ..sheets.trunk import Lane, trunk_loads
from .stops import DRIVER_COLUMNS, ROOM_COLUMNS, driver_cells


def write_geojson(path: Path, day: Day) -> None:
    if features := [
        day.case.settings.measure.stated_in(feature, ROOM_COLUMNS) for feature in _features(day) if feature
    ]:
        collection = {"type": "FeatureCollection", "features": features}
        path.write_text(json.dumps(collection, ensure_ascii=False), encoding="utf-8")


def _features(day: Day) -> Iterator[dict[str, object] | None]:
    clock = day.words.clock
    products, overflows = product_stocks(day), {own.site: own.quantity for own in day.plan.overflows}
    for site in day.sites.values():
        yard: dict[str, object] = {} if site.max_empties is None else {"overflow": overflows.get(site.id, 0)}
        if site.id in products:
            yard["stocks"] = [_stock(row) for row in products[site.id]]
        yield _feature(site.kind, site, site=site.id, name=site.name, **yard)
    for kind, lanes in (("replenishment", day.replenishments), ("recovery", day.recoveries)):
        for lane in lanes:
            ends = {"from": lane.origin.id, "to": lane.destination.id}
            yield _feature(kind, lane.origin, lane.destination, **ends, **_loads(day, lane))
    for sheet in day.tours:
        tour, route = sheet.tour, (sheet.site, *(line.customer for line in sheet.reached), sheet.site)
        times = {"depart": clock(tour.depart_min), "return": clock(tour.return_min)}
        figures = {"km": tour.km, "cost": tour.cost, "truck": tour.truck}
        if day.people:
            figures |= zip(DRIVER_COLUMNS, driver_cells(day, tour.id), strict=True)
        if day.assortment.is_used or day.assortment.has_weights:
            figures |= {"load_kg": sheet.load_kg, "peak_kg": sheet.peak_kg, "max_kg": sheet.max_kg}
        yield _feature("tour", *route, tour=tour.id, site=tour.site, **times, **figures)
        for line in sheet.lines:
            who = {"customer": line.customer.id, "name": line.customer.name, "tour": tour.id, "stop": line.number}
            work = {"start": clock(line.stop.start_min), "deliver": line.deliver, "collect": line.collect}
            yield _feature("stop", line.customer, **who, **work, **_lines(day, line.items), **_bill(line.stop))
    for missed in day.plan.unserved:
        customer = day.customers[missed.customer]
        why = {"reason": missed.reason, "message": day.words.explain(missed), "priority": customer.priority}
        lines = _lines(day, day.assortment.items_of(missed))
        yield _feature("unserved", customer, customer=customer.id, name=customer.name, **why, **lines, **_bill(missed))
    for name, items in day.short_items.items():
        customer = day.customers[name]
        short = [
            {
                "product": own.product.id,
                "name": own.product.name,
                "ordered": own.ordered,
                "delivered": own.delivered,
                "short": own.short,
            }
            for own in items
        ]
        yield _feature("short", customer, customer=name, name=customer.name, priority=customer.priority, lines=short)


def _bill(record: Stop | Unserved) -> dict[str, object]:
    is_stated = record.order_ids or record.amount_due is not None
    return {"order_ids": list(record.order_ids), "amount_due": record.amount_due} if is_stated else {}


def _stock(row: ProductStock) -> dict[str, object]:
    figures = "opening_full", "closing_full", "opening_empties", "closing_empties"
    return {"product": row.product.id, "name": row.product.name} | {
        name: getattr(row.account, name) for name in figures
    }


def _loads(day: Day, lane: Lane) -> dict[str, object]:
    loads: dict[str, object] = {"trucks": len(lane.trips), "quantity": lane.quantity}
    if lane.is_recovery and day.case.settings.trunk.backhaul:
        loads["backhauls"] = lane.backhauls
    if day.case.by_product:
        loads["lines"] = [
            {
                "truck": load.number,
                "product": own.product.id,
                "name": own.product.name,
                "quantity": own.quantity,
                "spare": own.spare,
            }
            for load in trunk_loads(lane, day.assortment)
            for own in load.cargo
        ]
    return loads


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
