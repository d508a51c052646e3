"""Public routing instances as cases. Each set's distances follow the convention of its published costs.

Every depot becomes a plant that cannot run short, and a kilometre takes a minute and costs 1. Where there
is traffic, it is the minute that costs 1.
"""

import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fwdrev.model import Case, Customer, Period, Roads, Settings, Site, Stock, TruckRules, VehicleType
from fwdrev.model.settings import MAX_QUANTITY

from . import DAY

Rows = list[list[float]]
Matrix = NDArray[np.float64]

_ENDLESS_DAY_MIN = 100_000  # for sets that do not limit a tour's length
_DETHLOFF_SCALE = 10_000
_DABIA_SCALE = 10
_CORDEAU_MULTI_DEPOT = 2


class FormatError(Exception):
    """A file is not an instance in the format that was named."""


def public_case(format_name: str, file: Path) -> Case:
    """The case is named FORMAT-STEM, as `benchmarks.run --reference` expects."""
    try:
        case = FORMATS[format_name](file.read_text("utf-8"))
    except (ValueError, LookupError, TypeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise FormatError(f"{file} cannot be read in the {format_name} format: {cause}") from None
    return replace(case, name=f"{format_name}-{file.stem}")


def _solomon(text: str) -> Case:
    """Distances are cut to one decimal. Only distance counts, so the number of vehicles is not used."""
    fleet, depot, *nodes = _figures(text)
    _, capacity = fleet
    customers = [
        Customer(id=_id(node), x=x, y=y, deliver=int(demand), earliest_min=ready, latest_min=due, service_min=service)
        for node, x, y, demand, ready, due, service in nodes
    ]
    km = np.floor(10 * _straight_lines([depot, *nodes])) / 10
    return _case([_plant(depot)], customers, capacity, horizon_min=depot[5], km=km)


def _dethloff(text: str) -> Case:
    """As LKH-3 distributes them: a full matrix of scaled distances, and no coordinates."""
    keys, sections = _tsplib(text)
    depot, *nodes = _counted(sections["PICKUP_AND_DELIVERY_SECTION"], int(keys["DIMENSION"]))
    if float(keys.get("DISTANCE", 0)):
        raise ValueError("a limit on a tour's DISTANCE is not supported")
    customers = [
        Customer(id=_id(node), deliver=int(delivery), collect=int(pickup))
        for node, _, _, _, _, pickup, delivery in nodes
    ]
    km = np.concatenate(sections["EDGE_WEIGHT_SECTION"]).reshape(len(nodes) + 1, len(nodes) + 1) / _DETHLOFF_SCALE
    return _case([Site(id=_id(depot[0]), kind="plant")], customers, float(keys["CAPACITY"]), km=km)


def _uchoa(text: str) -> Case:
    """Distances are rounded to whole numbers."""
    keys, sections = _tsplib(text)
    if (keys["TYPE"], keys["EDGE_WEIGHT_TYPE"]) != ("CVRP", "EUC_2D"):
        raise ValueError("only TYPE CVRP with EDGE_WEIGHT_TYPE EUC_2D is supported")
    depot, *nodes = _counted(sections["NODE_COORD_SECTION"], int(keys["DIMENSION"]))
    _, *demands = _counted(sections["DEMAND_SECTION"], len(nodes) + 1)
    customers = [
        Customer(id=_id(node), x=x, y=y, deliver=int(demand))
        for (node, x, y), (_, demand) in zip(nodes, demands, strict=True)
    ]
    return _case([_plant(depot)], customers, float(keys["CAPACITY"]), km=np.rint(_straight_lines([depot, *nodes])))


def _taillard(text: str) -> Case:
    """The customers, then the truck types: capacity, fixed cost, cost per km, fewest and most."""
    rows = _figures(text)
    size = int(rows[0][0])
    site, nodes, types = _plant(rows[1]), rows[2 : size + 2], _counted(rows[size + 3 :], int(rows[size + 2][0]))
    customers = [Customer(id=_id(node), x=x, y=y, deliver=int(demand)) for node, x, y, demand in nodes]
    fleet = tuple(
        VehicleType(
            site=site.id, type=f"type{k}", count=int(most), capacity=int(room), fixed_cost=fee, cost_per_km=rate
        )
        for k, (room, fee, rate, _, most) in enumerate(types, 1)
    )
    return replace(_case([site], customers, max(truck.capacity for truck in fleet)), fleet=fleet)


def _cordeau(text: str) -> Case:
    """A heading, each depot's longest tour (0: any) and capacity, the customers, and then the depots."""
    heading, *rows = _figures(text)
    problem, trucks, size, depots = map(int, heading)
    if problem != _CORDEAU_MULTI_DEPOT:
        raise ValueError(f"only problems of type {_CORDEAU_MULTI_DEPOT} are supported")
    _counted(rows, size + 2 * depots)
    longest, capacity = rows[0]
    if any(limits != rows[0] for limits in rows[:depots]):
        raise ValueError("depots with different limits are not supported")
    sites = [_plant(row) for row in rows[-depots:]]
    customers = [
        Customer(id=_id(node), x=x, y=y, deliver=int(demand), service_min=service)
        for node, x, y, service, demand, *_ in rows[depots:-depots]
    ]
    fleet = tuple(_trucks(site.id, trucks, capacity, TruckRules()) for site in sites)
    return replace(_case(sites, customers, capacity, horizon_min=longest or _ENDLESS_DAY_MIN), fleet=fleet)


def _multitrip(text: str) -> Case:
    """Distances are cut to one decimal, and reloading takes no time. Release times are left out: we have none."""
    keys, sections = _tsplib(text)
    count = len(_counted(sections["VEHICLES_RELOAD_DEPOT_SECTION"], int(keys["VEHICLES"])))
    rules = TruckRules(tours_per_truck=math.inf, reload_min=0)
    case = _with_windows(keys, sections, [_trucks("1", count, float(keys["CAPACITY"]), rules)])
    nodes = sections["NODE_COORD_SECTION"]
    return replace(case, roads=_roads((_id(node[0]) for node in nodes), np.floor(10 * _straight_lines(nodes)) / 10))


def _vidal(text: str) -> Case:
    """Several depots, each with its own trucks, whose time out is limited."""
    keys, sections = _tsplib(text, has_one_depot=False)
    counts = Counter(_id(depot) for _, depot in _counted(sections["VEHICLES_DEPOT_SECTION"], int(keys["VEHICLES"])))
    rules = TruckRules(max_shift_min=float(keys["VEHICLES_MAX_DURATION"]))
    fleet = [_trucks(site, count, float(keys["CAPACITY"]), rules) for site, count in counts.items()]
    return _with_windows(keys, sections, fleet)


def _sitedependent(text: str) -> Case:
    """Each truck has its own capacity and customers. Trucks that agree in both are one type."""
    keys, sections = _tsplib(text if "DEPOT_SECTION" in text else f"{text}\nDEPOT_SECTION\n1")
    capacities = _counted(sections["CAPACITY_SECTION"], int(keys["VEHICLES"]))
    allowed = _counted(sections["VEHICLES_ALLOWED_CLIENTS_SECTION"], len(capacities))
    alike = Counter(
        (capacity, frozenset(map(_id, nodes))) for (_, capacity), (_, *nodes) in zip(capacities, allowed, strict=True)
    )
    rules, fleet, admitted = TruckRules(max_shift_min=float(keys["VEHICLES_MAX_DURATION"])), [], defaultdict(list)
    for k, ((capacity, names), count) in enumerate(alike.items(), 1):
        fleet.append(replace(_trucks("1", count, capacity, rules), type=f"type{k}"))
        for name in names:
            admitted[name].append(f"type{k}")
    case = _with_windows(keys, sections, fleet)
    if barred := [customer.id for customer in case.customers if customer.id not in admitted]:
        raise ValueError(f"no truck may call at node {barred[0]}")
    return replace(case, customers=tuple(replace(who, vehicle_types=tuple(admitted[who.id])) for who in case.customers))


def _dabia(text: str) -> Case:
    """JSON, in which a copy of the depot ends the tours. Each cluster of legs has a speed for each zone of time."""
    fields = json.loads(text)
    end = fields["end_depot"]
    km, windows, services, zones = (
        np.array(fields[key], float) / _DABIA_SCALE
        for key in ("distances", "time_windows", "service_times", "speed_zones")
    )
    rows = _counted(np.column_stack([fields["demands"], windows, services]).tolist(), end + 1)
    customers = [
        Customer(id=_id(node), deliver=int(demand), earliest_min=ready, latest_min=due, service_min=service)
        for node, (demand, ready, due, service) in enumerate(rows[1:end], 1)
    ]
    speeds = {f"cluster{k}": own for k, own in enumerate(fields["cluster_speeds"])}
    traffic = tuple(
        Period(start, until, speed, name)
        for name, own in speeds.items()
        for (start, until), speed in zip(zones.tolist(), own, strict=True)
    )
    arriving = np.ix_(range(end), [end, *range(1, end)])
    roads = _roads(map(_id, range(end)), km[arriving])
    clusters = np.array(fields["clusters"], np.int32)[arriving][roads.origin, roads.destination]
    truck = _trucks("0", end - 1, fields["capacity"], TruckRules(cost_per_hour=60))
    return replace(
        _case([Site(id="0", kind="plant")], customers, truck.capacity, horizon_min=rows[0][2]),
        fleet=(replace(truck, count=None, cost_per_km=0),),
        roads=replace(roads, classes=("", *speeds), road_class=clusters + 1),
        traffic=traffic,
    )


def _trucks(site: str, count: int, capacity: float, rules: TruckRules) -> VehicleType:
    return VehicleType(
        site=site, type="truck", count=count, capacity=int(capacity), fixed_cost=0, cost_per_km=1, rules=rules
    )


def _with_windows(keys: dict[str, str], sections: dict[str, Rows], fleet: Sequence[VehicleType]) -> Case:
    """PyVRP's dialect of VRPLIB."""
    if keys["EDGE_WEIGHT_TYPE"] != "EUC_2D":
        raise ValueError("only EDGE_WEIGHT_TYPE EUC_2D is supported")
    size, capacity = int(keys["DIMENSION"]), max(truck.capacity for truck in fleet)
    nodes, demands, windows = (
        _counted(sections[f"{name}_SECTION"], size) for name in ("NODE_COORD", "DEMAND", "TIME_WINDOW")
    )
    services = sections.get("SERVICE_TIME_SECTION") or [[node[0], float(keys["SERVICE_TIME"])] for node in nodes]
    depots = {node for (node,) in sections["DEPOT_SECTION"]}
    hours = {(opens, closes) for node, opens, closes in windows if node in depots}
    if len(hours) != 1 or min(hours)[0]:
        raise ValueError("all depots must open at 0 and close together")
    customers = [
        Customer(id=_id(node), x=x, y=y, deliver=int(demand), earliest_min=ready, latest_min=due, service_min=service)
        for (node, x, y), (_, demand), (_, ready, due), (_, service) in zip(
            nodes, demands, windows, _counted(services, size), strict=True
        )
        if node not in depots
    ]
    sites = [_plant(node) for node in nodes if node[0] in depots]
    return replace(_case(sites, customers, capacity, horizon_min=min(hours)[1]), fleet=tuple(fleet))


FORMATS: dict[str, Callable[[str], Case]] = {
    "solomon": _solomon,
    "homberger": _solomon,
    "dethloff": _dethloff,
    "taillard": _taillard,
    "cordeau": _cordeau,
    "uchoa": _uchoa,
    "multitrip": _multitrip,
    "vidal": _vidal,
    "sitedependent": _sitedependent,
    "dabia": _dabia,
}


def _case(
    sites: Sequence[Site],
    customers: Sequence[Customer],
    capacity: float,
    *,
    horizon_min: float = _ENDLESS_DAY_MIN,
    km: Matrix | None = None,
) -> Case:
    """`km` is between the sites and then the customers; without it, distances are exact straight lines."""
    settings: dict[str, Any] = {
        "day": {"horizon_min": horizon_min},
        "travel": {"metric": "euclidean", "speed_kmh": 60, "service_radius_km": math.inf},
        "service": {"fixed_min": 0, "per_unit_min": 0},
        "vehicle": {"capacity": capacity, "fixed_cost": 0, "cost_per_km": 1},
    }
    return Case(
        date=DAY,
        settings=Settings.model_validate(settings),
        sites=tuple(sites),
        customers=tuple(customers),
        stocks=tuple(Stock(site=site.id, full=MAX_QUANTITY) for site in sites),
        roads=None if km is None else _roads((place.id for place in (*sites, *customers)), km),
    )


def _roads(ids: Iterable[str], km: Matrix) -> Roads:
    origin, destination = (ends.astype(np.int32) for ends in np.nonzero(~np.eye(len(km), dtype=bool)))
    return Roads(tuple(ids), origin, destination, km[origin, destination], np.full(len(origin), np.nan))


def _straight_lines(nodes: Rows) -> Matrix:
    points = np.array([node[1:3] for node in nodes])
    return np.asarray(np.linalg.norm(points[:, None] - points, axis=2))


def _plant(node: Sequence[float]) -> Site:
    return Site(id=_id(node[0]), kind="plant", x=node[1], y=node[2])


def _id(node: float) -> str:
    return str(int(node))


def _figures(text: str) -> Rows:
    """The lines that hold nothing but numbers."""
    lines = (line for line in text.splitlines() if re.fullmatch(r"[\d\s.+-]+", line) and line.strip())
    return [[float(word) for word in line.split()] for line in lines]


def _counted(rows: Rows, announced: int) -> Rows:
    if len(rows) != announced:
        raise ValueError(f"it has {len(rows)} rows where it announces {announced}")
    return rows


def _tsplib(text: str, *, has_one_depot: bool = True) -> tuple[dict[str, str], dict[str, Rows]]:
    """The `KEY : value` lines, and the rows of each section."""
    heading, *parts = re.split(r"(\w+_SECTION)", text)
    sections = {name: _figures(body) for name, body in zip(parts[::2], parts[1::2], strict=True)}
    sections["DEPOT_SECTION"] = list(takewhile(lambda row: row != [-1], sections["DEPOT_SECTION"]))
    if has_one_depot and sections["DEPOT_SECTION"] != [[1]]:
        raise ValueError("node 1 must be the only depot")
    return dict(re.findall(r"(\w+)[ \t]*:[ \t]*(\S+)", heading)), sections
