"""Reading a whole case: every table is read as far as it can be, so that all problems are reported at once."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ...model import Case, Settings
from ..faults.problems import UNFILLED, Findings, InputError
from ..formats.files import files_named
from ..formats.locations import Locations
from ..formats.sources import Sources
from ..formats.table import NULL_WORDS
from ..lexicon.schema import SCHEMAS
from ..settings.settings_file import load_settings, read_settings
from ..tables.carry_over import Carried
from ..tables.day import case_of
from ..tables.day_size import judge_size
from ..tables.places import PlaceRows, read_any_day_customers, read_site_rows
from ..tables.published import NothingPublished, Published
from .account import TableAccount, account_of
from .opening import tables_of_day, whole_table


@dataclass(frozen=True)
class Reading:
    outcome: Case | InputError
    tables: list[TableAccount]  # those that could be opened

    def case(self) -> Case:
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome


def read_case(
    folder: str | Path,
    date: dt.date | None = None,
    *,
    carried: Carried | None = None,
    published: Published | None = None,
) -> Case:
    """Read one day of a case folder, or raise an `InputError` that lists all of its problems.

    Without `date`, the day is the only date in the orders, or `[input] date`, or tomorrow in the case's time zone.
    `carried(day)` gives each site's stock at the close of the last published day before `day`. It is called only if
    a dated stocks table leaves a figure out, or is by product. `published` tells which orders other days have, and
    what they ordered; without it, no day is published. A day that is too large to plan draws only a warning.
    """
    return read_folder(Path(folder), date, carried=carried, published=published, to_plan=False).case()


def read_folder(
    folder: Path,
    date: dt.date | None,
    *,
    carried: Carried | None,
    published: Published | None = None,
    settings_folder: Path | None = None,
    to_plan: bool = True,
) -> Reading:
    """As `read_case`, with an account of what was read, and if wanted by the settings.toml of another folder."""
    findings = Findings()
    settings = load_settings(settings_folder or folder, findings)
    published = published or NothingPublished()
    found = tables_of_day(folder, date, settings, findings, published)
    outcome: Case | InputError
    try:
        case = case_of(found, settings, findings, carried=carried, published=published)
        for is_error, problem in judge_size(case, {name: table.file for name, table in found.tables.items()}):
            (findings.errors if is_error and to_plan else findings.warnings).append(problem)
        findings.raise_errors()
        outcome = replace(case, name=folder.resolve().name, warnings=findings.warning_sentences())
    except InputError as error:
        outcome = error
    return Reading(outcome, [account_of(table, findings) for table in found.tables.values()])


def read_places(folder: Path) -> tuple[Settings, PlaceRows, PlaceRows]:
    """The settings, sites and customers alone, for work that precedes any day. Places may lack a location."""
    findings = Findings()
    settings = load_settings(folder, findings)
    findings.errors = [problem for problem in findings.errors if problem.kind != UNFILLED]  # trucks do not matter yet
    files, places = Sources(folder, settings, findings), []
    for name, reader in (("sites", read_site_rows), ("customers", read_any_day_customers)):
        with findings.collecting():
            if (table := whole_table(files, name, settings)) is not None:
                places.append(reader(table, settings))
    findings.raise_errors()
    sites, customers = places
    return settings, sites, customers


def has_date_column(folder: str | Path, table: str) -> bool:
    """One that is blank throughout is none."""
    source = Sources(Path(folder), read_settings(folder), Findings()).open(table)
    texts = {text.lower() for text in source.date_texts()} if source else set()
    return source is not None and source.is_dated and not (texts and texts <= NULL_WORDS)


def table_files(folder: str | Path) -> dict[str, Path]:
    """The file or Parquet folder of each table that is there. Reading the case reports any that are not."""
    return {table: paths[0] for table, paths in input_files(folder).items()}


def input_files(folder: str | Path) -> dict[str, list[Path]]:
    """For each table that is there, its file and then those that are joined to it."""
    if not Path(folder).is_dir():
        return {}
    locations = Locations(Path(folder), load_settings(Path(folder), Findings()), Findings())
    files: dict[str, list[Path]] = {}
    for table in SCHEMAS:
        try:
            path = locations.path(table)
        except InputError:
            path = next(iter(files_named(table, locations.entries)), None)
        if path is not None:
            files[table] = [path]
            with suppress(InputError):
                files[table].extend(filter(None, locations.joined_paths(table)))
    return files
