"""One canonical form of a day: to keep beside its plan, and to tell whether the inputs have changed."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..model import Case, Roads, Settings, VehicleType
from .formats.cells import cell_text, guarded, mark_exact
from .formats.files import SETTINGS_FILE
from .values.trucks import RULE_KEYS, stated

# These say how files are read and where runs happen, not what the day is; and some hold private addresses.
_NOT_OF_THE_DAY = {"input", "columns", "tables", "geocoding", "schedule", "cluster"}
_SITE_COLUMNS = ("id", "kind", "x", "y", "lat", "lon", "name", "address", "zones")
_CUSTOMER_COLUMNS = (
    *("id", "x", "y", "lat", "lon", "name", "address", "phone", "notes", "zone"),
    *("earliest_min", "latest_min", "service_min"),
)
_STOCK_COLUMNS = ("site", "full", "empties", "empties_required", "produced")
_FLEET_COLUMNS = ("site", "type", "count", "capacity", "fixed_cost", "cost_per_km")


def write_case(case: Case, folder: str | Path) -> None:
    """Write a case folder that reads back as the same day. Carried stock is written as if it had been counted."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    sections = case.settings.model_dump(exclude=_NOT_OF_THE_DAY, exclude_none=True) | {"input": {"date": case.date}}
    used = case.settings.vehicle.model_dump(exclude_defaults=True)
    sections["vehicle"] = {
        key: value for key, value in sections["vehicle"].items() if key in used or key not in RULE_KEYS
    }
    for name, text in (*_tables(case), (SETTINGS_FILE, _toml(sections))):
        (folder / name).write_text(text, "utf-8", newline="")


def case_digest(case: Case) -> str:
    """The same for the same day, whatever the format, spelling and order of the rows that it was read from."""
    # Without the defaults, a setting that a later release adds leaves old digests as they were.
    settings = case.settings.model_dump(exclude=_NOT_OF_THE_DAY, exclude_defaults=True)
    changed = {name: section for name, section in settings.items() if section}
    digest = hashlib.sha256(json.dumps([case.date, changed], sort_keys=True, default=str).encode())
    for name, text in _tables(case):
        digest.update(f"\0{name}\0{text}".encode())
    return digest.hexdigest()


def csv_line(cells: Iterable[object], delimiter: str = ",") -> str:
    """A row in which no text can be taken for a formula."""
    return delimiter.join(_csv_cell(cell, delimiter) for cell in cells) + "\n"


def roads_csv(roads: Roads) -> str:
    ids = pa.array([_csv_cell(name) for name in roads.ids], pa.string())
    rank = np.argsort(np.argsort(np.array(roads.ids)))
    order = np.lexsort((rank[roads.destination], rank[roads.origin]))
    km, minutes = (pa.array(column[order], from_pandas=True).cast(pa.string()) for column in (roads.km, roads.minutes))
    figures = mark_exact(km), mark_exact(minutes.fill_null(""))
    columns = ids.take(roads.origin[order]), ids.take(roads.destination[order]), *figures
    return "\n".join(["from,to,km,minutes", *pc.binary_join_element_wise(*columns, ",").to_pylist(), ""])


def _tables(case: Case) -> Iterator[tuple[str, str]]:
    places = [*case.sites, *case.customers]
    unused = ("x", "y") if any(place.lat is not None for place in places) else ("lat", "lon")
    customers = sorted(case.customers, key=lambda customer: customer.id)
    yield "sites.csv", _records(case.sites, [name for name in _SITE_COLUMNS if name not in unused])
    yield "customers.csv", _records(customers, [name for name in _CUSTOMER_COLUMNS if name not in unused])
    for name, field in (("orders.csv", "deliver"), ("returns.csv", "collect")):
        rows = [(row.id, getattr(row, field), case.date) for row in customers if getattr(row, field)]
        yield name, "".join(map(csv_line, [("customer", "quantity", "date"), *rows]))
    yield "stocks.csv", _records(case.stock_by_site.values(), _STOCK_COLUMNS)
    if case.fleet is not None:
        yield "fleet.csv", _fleet_csv(case.fleet, case.settings)
    if case.roads is not None and len(case.roads.km):
        yield "distances.csv", roads_csv(case.roads)


def _fleet_csv(fleet: Sequence[VehicleType], settings: Settings) -> str:
    """The trucks' rules stand only in a table that has some of its own, so that other days keep their digest."""
    usual = settings.truck_rules(settings.vehicle)
    if all(truck.rules == usual for truck in fleet):
        return _records(fleet, _FLEET_COLUMNS)
    rows = ({name: getattr(truck, name) for name in _FLEET_COLUMNS} | stated(truck.rules, settings) for truck in fleet)
    columns = (*_FLEET_COLUMNS, *RULE_KEYS)
    return csv_line(columns) + "".join(sorted(csv_line(row[name] for name in columns) for row in rows))


def _records(records: Iterable[object], columns: Sequence[str]) -> str:
    return csv_line(columns) + "".join(sorted(csv_line(getattr(row, name) for name in columns) for row in records))


def _csv_cell(value: object, delimiter: str = ",") -> str:
    if isinstance(value, tuple):
        value = "|".join(sorted(value))
    if not isinstance(value, str):
        return cell_text(float(value) if isinstance(value, float) else value)
    text = guarded(value)
    return '"' + text.replace('"', '""') + '"' if any(sign in text for sign in f'{delimiter}"\n\r') else text


def _toml(sections: dict[str, dict[str, Any]]) -> str:
    blocks = [
        "\n".join([f"[{name}]", *(f"{key} = {_toml_value(value)}" for key, value in section.items())])
        for name, section in sections.items()
    ]
    return "\n\n".join(blocks) + "\n"


def _toml_value(value: object) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            return cell_text(value)
        case list() | tuple():
            return f"[{', '.join(map(_toml_value, value))}]"
        case _:
            return json.dumps(cell_text(value), ensure_ascii=False).replace("\x7f", "\\u007f")
