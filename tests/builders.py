"""Terse builders for cases and plans.

    case = day(customer("a", 1, 0), customer("b", 2, 0, collect=5), vehicle={"capacity": 40})
    plan = plan_of(case, tour(case, "P", "a", "b"))

With trucks, tours name theirs, and `plan_of` lists them:

    case = day(customer("a"), customer("b"), trucks(count=1, tours_per_truck=2, rest=(30, 20, 40)))
    first = tour(case, "P", "a", vehicle_type="van", truck="P-T1")
    plan = plan_of(case, first, next_tour(case, first, "b", idle_min=30), breaks={"P-T1": first.return_min})

A plan built here states its times and costs truly, so it passes the audit unless the test makes it break a rule.
"""

import datetime as dt
import math
from collections import Counter

import numpy as np

from fwdrev.model import (
    Break,
    Case,
    Customer,
    Driver,
    Plan,
    Roads,
    Settings,
    Site,
    Stock,
    Stop,
    Tour,
    Truck,
    TruckRules,
    TrunkTrip,
    Unserved,
    VehicleType,
)
from fwdrev.model.costs import strangers
from fwdrev.network import Travel

DATE = dt.date(2026, 12, 22)
AMPLE = 1_000_000


def plant(id="P", x=0, y=0, **fields):
    return Site(id=id, kind="plant", **_position(x, y, fields))


def depot(id="D", x=20, y=0, **fields):
    return Site(id=id, kind="depot", **_position(x, y, fields))


def customer(id, x=1, y=0, deliver=10, collect=0, *, window=(None, None), **fields):
    times = {"earliest_min": window[0], "latest_min": window[1]}
    return Customer(id=id, deliver=deliver, collect=collect, **times | _position(x, y, fields))


def _position(x, y, fields):
    return fields if "lat" in fields else {"x": x, "y": y} | fields


def stock(site, full=0, empties=0, required=0, **fields):
    return Stock(site=site, full=full, empties=empties, empties_required=required, **fields)


def trucks(site="P", type="van", count=None, capacity=300, fixed_cost=50, cost_per_km=10, *, rest=None, **rules):
    """A row of the fleet. `rules` are `max_kg` and fields of TruckRules; `rest` has those of Break, in order."""
    if rest is not None:
        rules["rest"] = Break(**dict(zip(("minutes", "start_min", "end_min", "after_min"), rest, strict=False)))
    figures = {"count": count, "capacity": capacity, "fixed_cost": fixed_cost, "cost_per_km": cost_per_km}
    return VehicleType(site=site, type=type, max_kg=rules.pop("max_kg", None), rules=TruckRules(**rules), **figures)


def driver(id, site="P", type="van", shift=(None, None), **fields):
    return Driver(id=id, site=site, type=type, shift_start_min=shift[0], shift_end_min=shift[1], **fields)


def roads(legs):
    """A distances table from {(origin, destination): km or (km, minutes)}."""
    ids = tuple(sorted({place for pair in legs for place in pair}))
    ends = np.array([[ids.index(place) for place in pair] for pair in legs], np.int32).reshape(-1, 2)
    rows = [leg if isinstance(leg, tuple) else (leg, math.nan) for leg in legs.values()]
    km, minutes = np.array(rows, np.float64).reshape(-1, 2).T
    return Roads(ids, ends[:, 0], ends[:, 1], km, minutes)


def day(*rows, roads=None, date=DATE, name="case", warnings=(), **settings):
    """A case from sites, customers, stocks, trucks and drivers in any order; other keywords are tables of settings.

    Without sites there is one plant, P, at the origin. A plant without a stock row has ample stock.
    """
    sites, customers, stocks, fleet, drivers = (
        tuple(row for row in rows if isinstance(row, kind)) for kind in (Site, Customer, Stock, VehicleType, Driver)
    )
    sites = sites or (plant(),)
    counted = {row.site for row in stocks}
    stocks += tuple(stock(site.id, AMPLE) for site in sites if site.kind == "plant" and site.id not in counted)
    return Case(
        name=name,
        date=date,
        settings=Settings.model_validate(settings),
        sites=sites,
        customers=customers,
        stocks=stocks,
        fleet=fleet or None,
        drivers=drivers,
        roads=roads,
        warnings=warnings,
    )


def tour(case, site, *visits, depart_min=0, vehicle_type=None, **stated):
    """Drive from `site` through visits, each a customer's id or (id, deliver, collect), serving as early as may be.

    A number among the visits is a pause of that many minutes, after the service before it.
    """
    travel, service = Travel(case), case.settings.service
    here, clock, total_km, stops = travel.site_index[site], depart_min, 0.0, []
    for visit in visits:
        if isinstance(visit, int | float):
            clock += visit
            continue
        who = case.customer_by_id[visit if isinstance(visit, str) else visit[0]]
        deliver, collect = (who.deliver, who.collect) if isinstance(visit, str) else visit[1:]
        km, minutes = _leg(travel, here, travel.customer_index[who.id])
        start = max(clock + minutes, who.earliest_min or 0)
        stops.append(
            Stop(customer=who.id, arrive_min=clock + minutes, start_min=start, deliver=deliver, collect=collect)
        )
        usual_min = service.fixed_min + service.per_unit_min * (deliver + collect)
        clock = start + (usual_min if who.service_min is None else who.service_min)
        here, total_km = travel.customer_index[who.id], total_km + km
    km, minutes = _leg(travel, here, travel.site_index[site])
    truck = _vehicle(case, site, vehicle_type) or case.settings.vehicle
    worked_out = {
        "id": "",
        "return_min": clock + minutes,
        "km": total_km + km,
        "cost": truck.fixed_cost + truck.cost_per_km * (total_km + km),
    }
    return Tour(site=site, vehicle_type=vehicle_type, depart_min=depart_min, stops=stops, **worked_out | stated)


def next_tour(case, before, *visits, idle_min=0, **stated):
    """The same truck's next tour, which leaves `idle_min` after it is reloaded."""
    depart_min = before.return_min + _vehicle(case, before.site, before.vehicle_type).rules.reload_min + idle_min
    same = {"depart_min": depart_min, "vehicle_type": before.vehicle_type, "truck": before.truck}
    return tour(case, before.site, *visits, **same | stated)


def truck_of(case, *tours, **stated):
    """The entry for the truck that runs these tours. If it has a driver's id, it has that driver."""
    tours = sorted(tours, key=lambda each: each.depart_min)
    first, end_min = tours[0], max(each.return_min for each in tours)
    vehicle = _vehicle(case, first.site, first.vehicle_type)
    rules = vehicle.rules if vehicle else TruckRules()
    driver = first.truck if first.truck in case.driver_by_id else None
    worked_out = {
        "id": first.truck or "",
        "driver": driver,
        "tours": [each.id for each in tours],
        "start_min": first.depart_min,
        "end_min": end_min,
        "cost": sum(rules.pay(end_min - first.depart_min))
        + case.settings.drivers.stranger_cost * strangers(case, driver, tours),
    }
    return Truck(site=first.site, vehicle_type=first.vehicle_type, **worked_out | stated)


def trip(case, origin, destination, quantity=None, **stated):
    """A trunk trip, full unless a quantity is given."""
    travel, trunk = Travel(case), case.settings.trunk
    km, _ = _leg(travel, travel.site_index[origin], travel.site_index[destination])
    cost = trunk.fixed_cost + trunk.handling_cost + trunk.cost_per_km * km
    quantity = trunk.capacity if quantity is None else quantity
    return TrunkTrip(origin=origin, destination=destination, quantity=quantity, **{"cost": cost} | stated)


def unserved(case, id, reason="stock", message="Too little stock.", **stated):
    who = case.customer_by_id[id]
    quantities = {"deliver": who.deliver, "collect": who.collect}
    return Unserved(customer=id, reason=reason, message=message, **quantities | stated)


def plan_of(case, *tours, breaks=None, **stated):
    """A plan with its cost added up, its status set, and unnamed tours numbered P-1, P-2 and so on.

    It lists the trucks that its tours name. `breaks` gives the minute at which a truck's break starts, by its id.
    """
    sent = Counter()
    named = []
    for each in tours:
        sent[each.site] += 1
        named.append(each if each.id else edited(each, id=f"{each.site}-{sent[each.site]}"))
    listed = [
        truck_of(case, *(each for each in named if each.truck == name), break_start_min=(breaks or {}).get(name))
        for name in dict.fromkeys(each.truck for each in named if each.truck is not None)
    ]
    unlisted = [truck_of(case, each) for each in named if each.truck is None]
    trips = (*stated.get("replenishments", ()), *stated.get("recoveries", ()))
    worked_out = {
        "date": case.date,
        "status": "partial" if stated.get("unserved") or stated.get("shortfalls") else "feasible",
        "stopped_by": "time_limit",
        "cost": sum(each.cost for each in (*tours, *trips, *listed, *unlisted)),
        "trucks": listed,
    }
    return Plan(tours=named, **worked_out | stated)


def edited(record, **changes):
    """A plan, tour, truck, stop or trip with some fields changed and nothing else adjusted."""
    return record.model_copy(update=changes)


def _vehicle(case, site, type):
    return next((row for row in case.vehicle_types if (row.site, row.type) == (site, type)), None)


def _leg(travel, origin, destination):
    km, minutes = travel.legs(origin, destination)
    return float(km[0]), float(minutes[0])
