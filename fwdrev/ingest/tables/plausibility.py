"""Figures that are valid, but more likely in another unit than the one in which they are read."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ...model import Case, Place
from ...model.clock_times import MINUTES_PER_DAY
from ...model.settled import settled
from ..faults.problems import Problem
from ..formats.files import SETTINGS_FILE
from ..formats.table import Table
from ..values.numbers import Floats
from .coordinates import KM_PER_DEGREE

_FAR_KM = 200  # no usual leg of a delivery tour
_DETOUR = (0.9, 100)  # a road's length over the straight line's: below, it is in miles, and above, in metres
_SPEED_KMH = (2.5, 250)
_LONG_STOP_MIN = 120
LIGHT_TRUCK_KG = 45
WEIGHTLESS = "max_kg has no effect, as nothing that is ordered has a weight"
_HEAVY_ITEM_KG = 2500
_SHORT_SHIFT_MIN = 16
_LONG_DAY_MIN = 7 * MINUTES_PER_DAY


def implausible_figures(case: Case, tables: Mapping[str, Table]) -> Iterator[Problem]:
    if case.roads is not None:
        yield from _road_units(case, tables["distances"].file)
    else:
        yield from _plane_units(case, tables["customers"].file)
    stops = [row.service_min for row in case.customers if row.service_min and (row.deliver or row.collect)]
    if stops and (usual := float(np.median(stops))) >= max(_LONG_STOP_MIN, case.settings.day.horizon_min / 2):
        cause = f"its stops look like seconds, but are read as minutes: the usual one takes {usual:,g}"
        yield Problem(tables["customers"].file, cause, "Give service_min in minutes.")
    if (horizon := case.settings.day.horizon_min) > _LONG_DAY_MIN:
        cause = f"horizon_min = {horizon:,.0f} looks like seconds, but is read as minutes, so the day lasts over a week"
        yield Problem(SETTINGS_FILE, cause, "Give the minutes until the last truck must be back: 480 for eight hours.")
    trucks = tables["fleet"].file if "fleet" in tables else SETTINGS_FILE
    shifts = [truck.rules.max_shift_min for truck in case.vehicle_types if truck.rules.max_shift_min]
    if shifts and min(shifts) <= _SHORT_SHIFT_MIN:
        cause = f"a max_shift_min of {min(shifts):g} looks like hours, but is read as minutes"
        yield Problem(trucks, cause, f"For {min(shifts):g} hours, write {60 * min(shifts):g}.")
    yield from _weights(case, trucks, tables)


def usual_speed_kmh(km: Floats, minutes: Floats) -> float | None:
    """None if it is that of a truck, or if no row tells."""
    timed = np.isfinite(km) & (km > 0) & (minutes > 0)
    if not timed.any():
        return None
    speed = float(np.median(60 * km[timed] / minutes[timed]))
    return None if _SPEED_KMH[0] <= speed <= _SPEED_KMH[1] else speed


def _road_units(case: Case, file: str) -> Iterator[Problem]:
    assert case.roads is not None
    roads, stated = case.roads, case.settings.input
    measured = np.isfinite(roads.km) & (roads.km > 0)
    if not measured.any():
        return
    points = _points([case.site_by_id.get(name) or case.customer_by_id[name] for name in roads.ids], case)
    straight = np.abs(points[roads.origin] - points[roads.destination])
    compared = measured & (straight > 0)
    usual = float(np.median(roads.km[measured]))
    detour = float(np.median(roads.km[compared] / straight[compared])) if compared.any() else None
    travel, is_timed = case.settings.travel, (roads.minutes > 0).any()
    too_fast = (usual_speed_kmh(roads.km, roads.minutes) or 0) > _SPEED_KMH[1]
    too_long = too_fast if is_timed else 60 * usual / travel.speed_kmh > case.settings.day.horizon_min
    unit = ""
    if (detour or 0) > _DETOUR[1] or (usual > _FAR_KM and (too_long or usual > travel.service_radius_km)):
        unit = "m"
    elif detour is not None and detour < _DETOUR[0] and any(site.lat is not None for site in case.sites):
        unit = "mi" if detour > 0.5 else "km"
    if unit and unit != stated.distance_unit:
        word = {"m": "metres", "mi": "miles", "km": "km"}[unit]
        cause = f"its distances look like {word}: as they are read, the usual one is {round(usual, 3):,g} km"
        yield Problem(file, cause, f'If so, set [input] distance_unit = "{unit}".')
    speed = usual_speed_kmh(roads.km / (1000 if unit == "m" else 1), roads.minutes)
    if speed is not None and stated.duration_unit == "min":
        unit, word = ("s", "seconds") if speed < _SPEED_KMH[0] else ("h", "hours")
        cause = f"its times look like {word}: as minutes, they make the usual speed {speed:,.1f} km/h"
        yield Problem(file, cause, f'If so, set [input] duration_unit = "{unit}".')


def _plane_units(case: Case, file: str) -> Iterator[Problem]:
    due = [row for row in case.customers if row.x is not None and (row.deliver or row.collect)][:500]
    travel = case.settings.travel
    if not due or travel.km_per_unit != 1:
        return
    usual = float(np.median(np.abs(_points(due, case)[:, None] - _points(case.sites, case)).min(axis=1)))
    reach = min(travel.service_radius_km, travel.speed_kmh * case.settings.day.horizon_min / 120)
    if usual > max(_FAR_KM, reach):
        cause = f"x and y look like metres, but are read as km: the usual customer is {usual:,.0f} km from a site"
        yield Problem(file, cause, "If so, set [travel] km_per_unit = 0.001.")


def has_weight(case: Case) -> bool:
    return any(row.deliver_kg or row.collect_kg for row in case.customers)


def _weights(case: Case, trucks: str, tables: Mapping[str, Table]) -> Iterator[Problem]:
    limits = [truck.max_kg for truck in case.vehicle_types if truck.max_kg is not None]
    named = {line.product for row in case.customers[:500] for line in row.lines}
    items = [product.kg for product in case.products if product.id in named and product.kg]
    has_orders = any(row.deliver for row in case.customers)
    if limits and has_orders and not has_weight(settled(case, case.week.open)):
        remedy = "Give the orders a column kg, or name each order's product and give its kg in the products table."
        yield Problem(trucks, WEIGHTLESS, remedy)
    elif limits and min(limits) <= LIGHT_TRUCK_KG:
        cause = f"a max_kg of {min(limits):g} looks like tonnes, but is read as kg"
        yield Problem(trucks, cause, f"For {min(limits):g} t, write {1000 * min(limits):g}.")
    elif items and (usual := float(np.median(items))) >= _HEAVY_ITEM_KG:
        cause = f"its weights look like grams, but are read as kg: the usual item weighs {usual:,g}"
        yield Problem(tables["products"].file, cause, "Give them in kg.")
    orders = tables["orders"]
    is_sized = any(product.units != case.settings.measure.counted(1) for product in case.products)
    if "product" not in orders and has_orders and is_sized:
        cause = f"is not used, as {orders.file} has no column product"
        yield Problem(tables["products"].file, cause, 'Add one, or set [columns.orders] product = "its header".')


def _points(places: Sequence[Place], case: Case) -> NDArray[np.complex128]:
    """As complex numbers in km, which is near enough within one region."""
    lat, lon, x, y = np.array([(place.lat, place.lon, place.x, place.y) for place in places], np.float64).T
    if np.isnan(lat).all():
        return np.array((x + 1j * y) * case.settings.travel.km_per_unit)
    return np.array(KM_PER_DEGREE * (lon * np.cos(np.radians(np.nanmedian(lat))) + 1j * lat))
