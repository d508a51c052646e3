"""One system of coordinates for the whole case, and the usual slips in them."""

from dataclasses import replace

import numpy as np

from ...model import Settings
from ..faults.problems import Findings, Problem
from ..formats.table import Mask
from ..values.numbers import Floats
from ..values.time_zones import city_of
from .places import PlaceRows

_PLANE, _GLOBE = ("x", "y"), ("lat", "lon")
_EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = np.radians(_EARTH_RADIUS_KM)
_REGION_DEGREES = 5  # the widest case whose x and y may be degrees
_NEARBY_KM = 100  # a place this close to the others is where it should be
_SAME_REGION_KM = 1500
_SWAP_GAIN = 5  # swapping must bring a place this many times closer before it is blamed
_BLOCK = 500
_SWAP_BACK = "Swap them back."


def settle_coordinates(sites: PlaceRows, customers: PlaceRows, settings: Settings, *, has_roads: bool = False) -> Mask:
    """Blank the coordinates that are not to be used, and say why. Returns the customers whose pair was swapped.

    With a distances table, the first release did without coordinates that it could not read, so those stop nothing.
    """
    later = [rows for rows in (sites, customers) if rows.has_later_coordinates and _has(rows, _GLOBE).any()]
    findings = sites.table.findings
    own = Findings() if later and has_roads else findings
    strict = [
        replace(rows, table=replace(rows.table, guessed=frozenset(), findings=own)) for rows in (sites, customers)
    ]
    swapped = _settle(strict[0], strict[1], settings)
    if own is not findings:
        findings.warnings += [*own.warnings, *own.errors]
        for rows in later if own.errors else ():
            _blank(rows, _GLOBE, np.ones(len(rows.ids), bool))
    return swapped


def _settle(sites: PlaceRows, customers: PlaceRows, settings: Settings) -> Mask:
    both = (sites, customers)
    counts = {pair: sum(int(_has(rows, pair).sum()) for rows in both) for pair in (_GLOBE, _PLANE)}
    used, unused = sorted(counts, key=lambda pair: -counts[pair])
    for rows in both:
        cause = f"is one of {' and '.join(unused)}, but other places are given by {' and '.join(used)}"
        rows.table.reject(_has(rows, unused) & ~_has(rows, used), unused[0], cause, "Use the same pair throughout.")
        if (_has(rows, unused) & _has(rows, used)).any():
            rows.table.warn_of_file(f"has two pairs of coordinates; {' and '.join(used)} are used")
        _blank(rows, unused, np.ones(len(rows.ids), bool))
        for given, missing in (used, used[::-1]):
            alone = ~np.isnan(rows.figures[given]) & np.isnan(rows.figures[missing])
            if missing in rows.table:
                rows.table.warn(alone & rows.table.is_blank(missing), given, f"is of no use without {missing}")
        _blank(rows, used, ~_has(rows, used))
    if used == _GLOBE and counts[used]:
        return _check_globe(sites, customers, settings.day.timezone)
    if counts[used] and settings.travel.km_per_unit == 1:
        _check_plane(sites, customers, settings.day.timezone)
    return np.zeros(len(customers.ids), bool)


def _has(rows: PlaceRows, pair: tuple[str, str]) -> Mask:
    return ~np.isnan(rows.figures[pair[0]] + rows.figures[pair[1]])


def _blank(rows: PlaceRows, pair: tuple[str, str], which: Mask) -> None:
    for name in pair:
        rows.figures[name][which] = np.nan


def _points(rows: PlaceRows, pair: tuple[str, str] = _GLOBE) -> Floats:
    return np.column_stack([rows.figures[name] for name in pair])


def _check_plane(sites: PlaceRows, customers: PlaceRows, timezone: str) -> None:
    """Degrees lie close together, far from the origin; and they have many decimals, or lie in the time zone."""
    points = np.vstack([_points(rows, _PLANE)[_has(rows, _PLANE)] for rows in (sites, customers)])
    low, centre, high = np.percentile(points, [5, 50, 95], axis=0)
    extent = (high - low).max()
    if not 0 < extent < _REGION_DEGREES or np.abs(centre).max() > 180 or np.abs(centre).min() > 90:
        return
    city = city_of(timezone)
    near = _km_to_nearest(np.array([centre[::-1], centre]), np.array([city[1:]])) if city else np.full(2, np.inf)
    is_exact = (np.abs(points * 100 - np.rint(points * 100)) > 1e-6).mean() >= 0.25
    if np.abs(centre).max() > max(2, 4 * extent) and (extent < 0.5 or is_exact or near.min() < _SAME_REGION_KM):
        lon, lat = _PLANE[:: -1 if near[1] < near[0] or abs(centre[1]) > 90 else 1]
        cause = f"x and y look like degrees, with {lon} for lon and {lat} for lat, but are read as km"
        remedy = (
            f'If so, rename them, or set lon = "{lon}" and lat = "{lat}" under [columns.sites] and [columns.customers].'
        )
        sites.table.warn_of_file(cause, remedy)


def _check_globe(sites: PlaceRows, customers: PlaceRows, timezone: str) -> Mask:
    errors = sites.table.findings.errors
    errors_before = len(errors)
    for rows in (sites, customers):
        lat, lon = np.abs(_points(rows)).T
        beyond = (lon > 180) | ((lat > 90) & ((lon > 90) | (lat > 180)))
        for column, wrong in (("lat", beyond & (lat > 90)), ("lon", beyond & (lat <= 90))):
            rows.table.reject(
                wrong, column, "is not on the globe", "Give decimal degrees, or name the columns x and y."
            )
        _blank(rows, _GLOBE, beyond)
    _blank_null_island(sites, customers)
    impossible = np.abs(sites.figures["lat"]) > 90
    sites.table.reject(impossible, "lat", "is beyond 90 degrees, so lat and lon look swapped", _SWAP_BACK)
    site_points = np.where(impossible[:, None], _points(sites)[:, ::-1], _points(sites))
    swapped: Mask = _look_swapped(_points(customers), site_points) | (np.abs(customers.figures["lat"]) > 90)
    located = int(_has(customers, _GLOBE).sum())
    if swapped.sum() > located / 2:
        errors.append(
            _whole_table_swapped(sites, customers, site_points=site_points, swapped=swapped, timezone=timezone)
        )
        return swapped
    cause = "and its lon look swapped: the other way round, the place lies among the others"
    customers.table.warn(
        swapped, "lat", cause, "Swap them back; until then the customer has no location and is not served."
    )
    _blank(customers, _GLOBE, swapped)
    sites.table.reject(_look_swapped(site_points, _points(customers)), "lat", cause, _SWAP_BACK)
    if len(errors) == errors_before and _swapped_for_zone(site_points, timezone):
        cause = f"lat and lon look swapped in both tables: only the other way round do the places lie near {timezone}"
        sites.table.findings.warnings.append(Problem(f"{sites.table.file} and {customers.table.file}", cause))
    return swapped


def _whole_table_swapped(
    sites: PlaceRows, customers: PlaceRows, *, site_points: Floats, swapped: Mask, timezone: str
) -> Problem:
    impossible = (np.abs(customers.figures["lat"]) > 90).any()
    blamed, other = (
        (sites, customers) if not impossible and _swapped_for_zone(site_points, timezone) else (customers, sites)
    )
    cause = (
        f"lat and lon look swapped in the whole table: {swapped.sum():,} of {len(swapped):,} customers "
        "lie near the sites only the other way round"
    )
    doubt = "" if impossible else f", or those of {other.table.file} if that is the table at fault"
    return Problem(blamed.table.file, cause, f"Swap the two headers{doubt}.")


def _blank_null_island(sites: PlaceRows, customers: PlaceRows) -> None:
    """Exports write 0, 0 for a place that was never located."""
    everywhere = np.vstack([_points(sites), _points(customers)])
    elsewhere = everywhere[(everywhere != 0).any(axis=1)]
    if _km_to_nearest(np.zeros((1, 2)), elsewhere)[0] > 5 * _NEARBY_KM:
        for rows in (sites, customers):
            _blank(rows, _GLOBE, (_points(rows) == 0).all(axis=1))


def _look_swapped(points: Floats, others: Floats) -> Mask:
    as_given, turned = _km_to_nearest(points, others), _km_to_nearest(points[:, ::-1], others)
    return (as_given > _NEARBY_KM) & (turned < _SAME_REGION_KM) & (turned * _SWAP_GAIN < as_given)


def _swapped_for_zone(points: Floats, timezone: str) -> bool:
    """Whether the places are near the city that names the time zone only when they are swapped."""
    if (city := city_of(timezone)) is None:
        return False
    centre = np.array([[city.lat, city.lon]])
    far = _km_to_nearest(points, centre) > _SAME_REGION_KM
    return bool((far & _look_swapped(points, centre)).mean() > 0.5)


def _km_to_nearest(points: Floats, others: Floats) -> Floats:
    """Roughly, on a sphere; NaN for a point without coordinates, or with nothing to be near."""
    known = others[~np.isnan(others).any(axis=1)]
    if not len(known):
        return np.full(len(points), np.nan)
    if len(points) * len(known) > _BLOCK**2:
        known = np.unique(known.round(1), axis=0)
    targets, origins = _unit_vectors(known), _unit_vectors(points)
    cosines = [(origins[k : k + _BLOCK] @ targets.T).max(axis=1) for k in range(0, len(points), _BLOCK)]
    angles: Floats = np.arccos(np.clip(np.concatenate([np.zeros(0), *cosines]), -1, 1))
    return _EARTH_RADIUS_KM * angles


def _unit_vectors(points: Floats) -> Floats:
    lat, lon = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
