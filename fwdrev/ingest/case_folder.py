"""Reading a whole case: every table is read as far as it can be, so that all problems are reported at once."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ..model import Case, Settings
from .formats.sources import Source, open_source
from .formats.table import Table
from .limits import MAX_CUSTOMERS
from .problems import Findings, Problem
from .schema import SCHEMAS
from .settings.settings_file import load_settings, read_settings
from .tables.coordinates import settle_coordinates
from .tables.coverage import check_places, check_road_pairs
from .tables.day_rows import default_day, rows_of_day
from .tables.distances import read_roads
from .tables.fleet import check_usual_truck, read_fleet
from .tables.orders import read_totals
from .tables.places import PlaceRows, make_customers, make_sites, read_customer_rows, read_site_rows
from .tables.stocks import Carried, opening_stocks, read_counts
from .values.long_texts import warn_of_long_cells

Result = TypeVar("Result")


def read_case(folder: str | Path, date: dt.date | None = None, *, carried: Carried | None = None) -> Case:
    """Read one day of a case folder, or raise an `InputError` that lists all of its problems.

    Without `date`, the day is the only date in the orders, or else tomorrow in the case's time zone.
    `carried(day)` gives each site's stock at the close of the last published day before `day`. It is called only if
    a dated stocks table leaves a figure out.
    """
    folder, findings = Path(folder), Findings()
    settings = load_settings(folder, findings)
    day, tables = _tables_of_day(folder, date, settings, findings)

    def read(name: str, reader: Callable[[Table], Result]) -> Result | None:
        with findings.collecting():
            return reader(tables[name]) if name in tables else None
        return None

    sites = read("sites", lambda table: read_site_rows(table, settings))
    customers = read("customers", lambda table: read_customer_rows(table, settings))
    site_ids, customer_ids = (None if rows is None else set(rows.ids) for rows in (sites, customers))
    deliver = read("orders", lambda table: read_totals(table, customer_ids, settings)) or {}
    collect = read("returns", lambda table: read_totals(table, customer_ids, settings)) or {}
    counts = read("stocks", lambda table: read_counts(table, site_ids, settings)) or {}
    fleet = read("fleet", lambda table: read_fleet(table, site_ids, settings))
    if "fleet" not in tables:
        check_usual_truck(settings, findings)
    if (due := len(deliver.keys() | collect.keys())) > MAX_CUSTOMERS:
        cause = f"{due:,} customers have an order or a return on {day}, and the limit is {MAX_CUSTOMERS:,} a day"
        findings.errors.append(
            Problem(tables["orders" if deliver else "returns"].file, cause, "Split the case by region.")
        )
        findings.raise_errors()
    if sites is None or customers is None:
        findings.raise_errors()
    assert sites is not None and customers is not None

    swapped = settle_coordinates(sites, customers, settings)
    roads = read("distances", lambda table: read_roads(table, sites.ids, customers.ids, settings))
    findings.raise_errors()  # what follows would only echo these, as places without a location
    case = Case(
        name=folder.resolve().name,
        date=day,
        settings=settings,
        sites=make_sites(sites),
        customers=make_customers(customers, deliver, collect),
        stocks=opening_stocks(tables["stocks"], counts, sites=sites.ids, day=day, carried=carried),
        fleet=fleet,
        roads=roads,
    )
    check_places(case, sites, customers, swapped)
    if roads is not None and not findings.errors:
        check_road_pairs(case, tables["distances"].file, findings)
    findings.raise_errors()
    return replace(case, warnings=findings.warning_sentences())


def read_places(folder: Path) -> tuple[Settings, PlaceRows, PlaceRows]:
    """The settings, sites and customers alone, for work that precedes any day. Places may lack a location."""
    findings = Findings()
    settings = load_settings(folder, findings)
    places = []
    for name, reader in (("sites", read_site_rows), ("customers", read_customer_rows)):
        with findings.collecting():
            if source := open_source(folder, name, settings, findings):
                places.append(reader(source.table(), settings))
    findings.raise_errors()
    sites, customers = places
    return settings, sites, customers


def has_date_column(folder: str | Path, table: str) -> bool:
    source = open_source(Path(folder), table, read_settings(folder), Findings())
    return source is not None and source.is_dated


def _tables_of_day(
    folder: Path, date: dt.date | None, settings: Settings, findings: Findings
) -> tuple[dt.date, dict[str, Table]]:
    sources: dict[str, Source] = {}
    for name in SCHEMAS:
        with findings.collecting():
            if (source := open_source(folder, name, settings, findings)) is not None:
                source.date_texts()
                sources[name] = source
    day = date or default_day(sources.get("orders"), settings)
    tables: dict[str, Table] = {}
    for name, source in sources.items():
        with findings.collecting():
            tables[name] = rows_of_day(source, day, settings, tables)
            warn_of_long_cells(tables[name])
    return day, tables
