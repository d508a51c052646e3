"""A case's distances table, from an OSRM server."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import httpx
import numpy as np

from ..ingest import table_files
from ..ingest.faults import limits
from ..ingest.faults.problems import refusal
from ..ingest.formats.files import SETTINGS_FILE
from ..ingest.reading.case_folder import read_places
from ..ingest.saving.case_files import roads_csv
from ..ingest.tables.coordinates import settle_coordinates
from ..ingest.tables.places import PlaceRows
from ..model import Roads, Settings
from .osrm import DEFAULT_TABLE_SIZE, Floats, RoadMatrix
from .service_error import ServiceError
from .whole_file import write_whole

_FILE = "distances.csv"
_FURTHEST_FROM_ROAD_KM = 2  # OSRM moves any point to its nearest road, even one from outside its map
_FIGURE_BYTES_PER_ROW = 17


@dataclass(frozen=True)
class RoadTable:
    path: Path
    places: int
    rows: int
    unreachable: int  # rows that say there is no road
    warnings: tuple[str, ...]


def write_distances(
    folder: Path,
    url: str,
    *,
    profile: str = "driving",
    table_size: int = DEFAULT_TABLE_SIZE,
    overwrite: bool = False,
    on_progress: Callable[[int, int], None] | None = None,
) -> RoadTable:
    """Write both directions between all sites and customers, so that the table serves for any day's orders."""
    settings, sites, customers = read_places(folder)
    _check_target(folder, settings, overwrite)
    findings = sites.table.findings
    settle_coordinates(sites, customers, settings)
    shared = np.isin(customers.ids, sites.ids)
    customers.table.reject(shared, "id", "is also a site's id", "A distances table needs every id to be different.")
    findings.raise_errors()
    ids = [*sites.ids, *customers.ids]
    points = np.vstack([np.column_stack([rows.figures["lon"], rows.figures["lat"]]) for rows in (sites, customers)])
    located = np.flatnonzero(~np.isnan(points).any(axis=1))
    _check_size(customers.table.file, [ids[k] for k in located])

    with httpx.Client(follow_redirects=False) as client:
        matrix = RoadMatrix(client, f"{url.rstrip('/')}/table/v1/{profile}", points[located], table_size)
        matrix.fill(on_progress)
    roads = _roads(matrix, tuple(ids[k] for k in located))
    if not np.isfinite(roads.km).any():
        raise ServiceError("The OSRM server finds no road between any two places. Does its map cover them?")
    off_road_km = np.full(len(ids), np.nan)
    off_road_km[located] = matrix.off_road_km
    for rows, km in zip((sites, customers), np.split(off_road_km, [len(sites.ids)]), strict=True):
        _warn_of_omissions(rows, km)
    write_whole(folder / _FILE, roads_csv(roads))
    places = int((off_road_km <= _FURTHEST_FROM_ROAD_KM).sum())
    return RoadTable(
        path=folder / _FILE,
        places=places,
        rows=len(roads.km),
        unreachable=int(np.isinf(roads.km).sum()),
        warnings=findings.warning_sentences(),
    )


def _check_target(folder: Path, settings: Settings, overwrite: bool) -> None:
    units = settings.input.distance_unit, settings.input.duration_unit
    if "distances" in settings.tables or units != ("km", "min"):
        cause = f"describes another table of distances, so {_FILE} would be passed over or misread"
        raise refusal(SETTINGS_FILE, cause, "Remove [tables.distances], distance_unit and duration_unit first.")
    existing = table_files(folder).get("distances")
    if existing is not None and not (overwrite and existing.name == _FILE):
        remedy = (
            "Pass --overwrite to replace it." if existing.name == _FILE else f"Move it away to make room for {_FILE}."
        )
        raise refusal(existing.name, "is there already", remedy)


def _check_size(file: str, ids: list[str]) -> None:
    if len(ids) < 2:
        raise refusal(file, "fewer than two places have lat and lon", "`fwdrev geocode` finds them from addresses.")
    id_bytes = sum(len(name.encode()) for name in ids)
    if len(ids) * (2 * id_bytes + len(ids) * _FIGURE_BYTES_PER_ROW) > limits.MAX_TABLE_BYTES:
        cause = f"all pairs of {len(ids):,} places would pass the limit of {limits.MAX_TABLE_BYTES // 10**6} MB a table"
        raise refusal(file, cause, "Split the case by region.")


def _roads(matrix: RoadMatrix, ids: tuple[str, ...]) -> Roads:
    on_road = matrix.off_road_km <= _FURTHEST_FROM_ROAD_KM
    origin, destination = np.nonzero(on_road[:, None] & on_road & ~np.eye(len(ids), dtype=bool))
    km, minutes = matrix.km[origin, destination].round(3), matrix.minutes[origin, destination].round(2)
    return Roads(
        ids=ids,
        origin=origin.astype(np.int32),
        destination=destination.astype(np.int32),
        km=km,
        minutes=np.where(np.isinf(km), np.nan, minutes),
    )


def _warn_of_omissions(rows: PlaceRows, off_road_km: Floats) -> None:
    rows.table.warn(np.isnan(off_road_km), "id", "has no lat and lon, so it is left out")
    cause = f"is over {_FURTHEST_FROM_ROAD_KM} km from any road that the server knows, so it is left out"
    remedy = "Check its coordinates; until then the metric measures its legs."
    rows.table.warn(off_road_km > _FURTHEST_FROM_ROAD_KM, "id", cause, remedy)
