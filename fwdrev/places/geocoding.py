"""Copies of the sites and customers tables, with the missing coordinates filled in from addresses."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Literal

from geopy.distance import great_circle

from ..ingest.reading.case_folder import read_places
from ..ingest.saving.case_files import csv_line
from ..ingest.tables.places import PlaceRows
from .geocoder import AddressRejected, Geocoder, Match
from .service_error import ServiceError
from .whole_file import write_whole

OUTPUT_FOLDER = "geocoded"
_RIVAL_KM = 0.5  # a second match further than this from the first is another place
_STRAY_KM = 50

Point = tuple[float, float]


@dataclass(frozen=True)
class Lookup:
    file: str
    row: int
    id: str
    address: str
    result: Literal["found", "doubtful", "failed"]
    reason: str = ""
    match: Match | None = None


@dataclass(frozen=True)
class Geocoded:
    lookups: tuple[Lookup, ...] = ()
    copies: tuple[tuple[Path, str], ...] = ()  # each new table, and the file that it is meant to replace
    review: Path | None = None
    joins: tuple[tuple[Path, str], ...] = ()  # each list of coordinates, and the table that it is to be joined to


def geocode_case(folder: Path, on_progress: Callable[[int, int], None] | None = None) -> Geocoded:
    """Look up every place without lat and lon. All output goes to the case's `geocoded` folder."""
    settings, sites, customers = read_places(folder)
    wanted = [(rows, k) for rows in (sites, customers) for k, point in enumerate(_points(rows)) if point is None]
    if not wanted:
        return Geocoded()
    out = folder / OUTPUT_FOLDER
    geocoder = Geocoder(settings.geocoding, out / "cache.jsonl")
    answers: list[list[Match] | str] = []
    for rows, k in wanted:
        try:
            answers.append(_answer(geocoder, rows.texts["address"][k]))
        except ServiceError as error:
            raise ServiceError(f"{error} The answers so far are kept: run the command again to go on.") from None
        if on_progress:
            on_progress(len(answers), len(wanted))

    best = {
        (rows.table.schema.name, k): found[0]
        for (rows, k), found in zip(wanted, answers, strict=True)
        if isinstance(found, list)
    }
    anchors = _anchors(sites, customers, best)
    radius_km = settings.travel.service_radius_km
    stray_km = max(_STRAY_KM, radius_km) if math.isfinite(radius_km) else 10 * _STRAY_KM
    lookups = tuple(
        _judge(
            rows,
            k,
            answer,
            anchors=anchors[rows is customers],
            stray_km=stray_km if rows is customers else 10 * _STRAY_KM,
        )
        for (rows, k), answer in zip(wanted, answers, strict=True)
    )
    out.mkdir(exist_ok=True)
    copies, joins = [], []
    for rows in (sites, customers):
        name = rows.table.schema.name
        if found := {k: match for (table, k), match in best.items() if table == name}:
            path = out / f"{name}.csv"
            # An export is written anew each day, and may hold other tables, so no copy can take its place.
            if name in settings.tables or Path(rows.table.file).stem.strip().lower() != name or "weekday" in rows.table:
                joins.append((path, name))
                write_whole(path, _coordinates_alone(rows, found), "utf-8-sig")
            else:
                copies.append((path, rows.table.file))
                write_whole(path, _filled_in(rows, found), "utf-8-sig")  # the mark tells Excel the encoding
    write_whole(out / "review.csv", _review(lookups), "utf-8-sig")
    return Geocoded(lookups, tuple(copies), out / "review.csv", tuple(joins))


def _points(rows: PlaceRows) -> list[Point | None]:
    """None where a coordinate is missing, or both are the 0 that exports write for an unknown place."""
    pairs = zip(rows.figures["lat"].tolist(), rows.figures["lon"].tolist(), strict=True)
    return [None if math.isnan(lat + lon) or lat == lon == 0 else (lat, lon) for lat, lon in pairs]


def _answer(geocoder: Geocoder, address: str) -> list[Match] | str:
    """The matches, or why there are none."""
    if not address:
        return "it has no address"
    try:
        return geocoder.matches(address) or "the provider knows no such address"
    except AddressRejected:
        return "the provider rejected the address"


def _anchors(
    sites: PlaceRows, customers: PlaceRows, best: dict[tuple[str, int], Match]
) -> tuple[list[Point], list[Point]]:
    """What a site should be near (the middle of all places), and what a customer should be near (a site)."""
    site_points, customer_points = (
        [
            place
            for k, point in enumerate(_points(rows))
            if (place := match[:2] if (match := best.get((rows.table.schema.name, k))) else point)
            and abs(place[0]) <= 90
        ]
        for rows in (sites, customers)
    )
    everywhere = site_points + customer_points
    middle = [(median(lat for lat, _ in everywhere), median(lon for _, lon in everywhere))] if everywhere else []
    return middle, site_points or middle


def _judge(rows: PlaceRows, k: int, answer: list[Match] | str, *, anchors: Sequence[Point], stray_km: float) -> Lookup:
    place = rows.table.file, rows.table.row_number(k), rows.ids[k], rows.texts["address"][k]
    if isinstance(answer, str):
        return Lookup(*place, "failed", answer)
    best, doubts = answer[0], []
    if best.coarse:
        doubts.append("only its town or district was found")
    if rival := next((other for other in answer[1:] if _km(best[:2], other[:2]) > _RIVAL_KM), None):
        doubts.append(f"it also matches {rival.label}, {_km(best[:2], rival[:2]):.1f} km away")
    if (away_km := min(_km(best[:2], anchor) for anchor in anchors)) > stray_km:
        doubts.append(f"the match is {away_km:,.0f} km from the rest of the case")
    return Lookup(*place, "doubtful" if doubts else "found", "; ".join(doubts), best)


def _km(a: Point, b: Point) -> float:
    return float(great_circle(a, b).km)


def _filled_in(rows: PlaceRows, found: dict[int, Match]) -> str:
    """Every column as it was, and with the same delimiter, so that its numbers keep their meaning."""
    table, by_id = rows.all_rows, {rows.ids[k]: match for k, match in found.items()}
    delimiter = ";" if table.delimiter == ";" else ","
    added = [name for name in ("lat", "lon") if name not in table]
    kept = [place for place in range(len(table.header)) if place in table.cells]
    places = {name: kept.index(place) for name, place in table.positions.items()}
    places |= {name: len(kept) + k for k, name in enumerate(added)}
    lines = [csv_line([*(table.header[place] for place in kept), *added], delimiter)]
    for place, row in zip(table.text("id"), table.cells.itertuples(index=False), strict=True):
        cells = [*row, *[""] * len(added)]
        if match := by_id.get(place):
            for name, degrees in (("lat", match.lat), ("lon", match.lon)):
                cells[places[name]] = f"{degrees:.6f}".replace(".", "," if delimiter == ";" else ".")
        lines.append(csv_line(cells, delimiter))
    return "".join(lines)


def _coordinates_alone(rows: PlaceRows, found: dict[int, Match]) -> str:
    """With those that an earlier run found, also of customers who are not in today's export."""
    points = {name: found[k][:2] for k, name in enumerate(rows.ids) if k in found}
    lines = {name: (f"{lat:.6f}", f"{lon:.6f}") for name, (lat, lon) in points.items()}
    if (earlier := rows.table.origins.get("lat")) is not None and earlier.file.startswith(f"{OUTPUT_FOLDER}/"):
        ids, lats, lons = (earlier.text(name).tolist() for name in ("id", "lat", "lon"))
        lines = dict(zip(ids, zip(lats, lons, strict=True), strict=True)) | lines
    return "".join(map(csv_line, [("id", "lat", "lon"), *((name, *lines[name]) for name in sorted(lines))]))


def _review(lookups: Sequence[Lookup]) -> str:
    header = ("file", "row", "id", "address", "result", "reason", "lat", "lon", "matched")
    rows = (
        (item.file, item.row, item.id, item.address, item.result, item.reason, *(item.match or ("", "", ""))[:3])
        for item in lookups
        if item.result != "found"
    )
    return "".join(map(csv_line, [header, *rows]))
