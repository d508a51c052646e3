"""Reading a whole case: every table is read as far as it can be, so that all problems are reported at once."""

import datetime as dt
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from ..model import Case, Settings
from .formats.sources import Source, open_source
from .formats.table import Table
from .problems import Findings
from .schema import SCHEMAS
from .settings.settings_file import load_settings, read_settings
from .tables.day import case_of
from .tables.day_rows import default_day, rows_of_day
from .tables.places import PlaceRows, read_customer_rows, read_site_rows
from .tables.stocks import Carried
from .values.long_texts import warn_of_long_cells


def read_case(folder: str | Path, date: dt.date | None = None, *, carried: Carried | None = None) -> Case:
    """Read one day of a case folder, or raise an `InputError` that lists all of its problems.

    Without `date`, the day is the only date in the orders, or else tomorrow in the case's time zone.
    `carried(day)` gives each site's stock at the close of the last published day before `day`. It is called only if
    a dated stocks table leaves a figure out.
    """
    folder, findings = Path(folder), Findings()
    settings = load_settings(folder, findings)
    day, tables = _tables_of_day(folder, date, settings, findings)
    case = case_of(tables, day, settings, findings, carried=carried)
    return replace(case, name=folder.resolve().name, warnings=findings.warning_sentences())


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

    def reading(name: str) -> AbstractContextManager[None]:
        may_be_stray = SCHEMAS[name].later and name not in settings.columns
        return findings.excusing(f"so it is not used as the table {name}") if may_be_stray else findings.collecting()

    for name in SCHEMAS:
        with reading(name):
            if (source := open_source(folder, name, settings, findings)) is not None:
                source.date_texts()
                sources[name] = source
    day = date or default_day(sources.get("orders"), settings)
    tables: dict[str, Table] = {}
    for name, source in sources.items():
        with reading(name):
            tables[name] = rows_of_day(source, day, settings, tables)
            warn_of_long_cells(tables[name])
    return day, tables
