"""Which file of a case folder holds which table."""

import os
import re
import unicodedata
from pathlib import Path, PureWindowsPath

from ..faults.problems import Findings, Problem, quoted, refusal
from ..lexicon.schema import ALL_SCHEMAS
from ..lexicon.spelling import did_you_mean, folded, nearest, words_of
from ..lexicon.vocabulary import TAKEN_BACK

SETTINGS_FILE = "settings.toml"
FIRST_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".xlsx")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
BOOK_SUFFIXES = (*WORKBOOK_SUFFIXES, *JSON_SUFFIXES)  # of files that may hold several tables
SUFFIXES = (*FIRST_SUFFIXES, *BOOK_SUFFIXES[1:])
_LOOKALIKE_CUTOFF = 0.8


def folder_entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError as error:
        remedy = "Name the folder that holds the tables; `fwdrev init FOLDER` makes one."
        raise refusal(str(folder), f"cannot be opened as a case folder ({error.strerror})", remedy) from None


def own_file(table: str, entries: list[Path], findings: Findings) -> Path | None:
    """The one file that is named after the table."""
    paths = files_named(table, entries)
    # Earlier releases passed over the later formats, so a case may keep its original beside the table made from it.
    for suffixes in (FIRST_SUFFIXES, WORKBOOK_SUFFIXES):
        if first := [path for path in paths if path.suffix.lower() in suffixes]:
            findings.warnings.extend(passed_over(path, first[0]) for path in paths if path not in first)
            paths = first
            break
    if len(paths) > 1:
        raise refusal(" and ".join(path.name for path in paths), f"each hold the table {table}", "Keep only one.")
    return paths[0] if paths else None


def passed_over(path: Path, preferred: Path) -> Problem:
    return Problem(path.name, f"is not read, because {preferred.name} is there")


def is_json(path: Path) -> bool:
    return path.suffix.lower() in JSON_SUFFIXES


def report_absence(table: str, entries: list[Path], findings: Findings) -> None:
    """`entries` are the files that no table is read from."""
    stray = lookalike_file(table, entries) or (_file_of_empties(entries) if table == "returns" else None)
    names = f"{table}.csv (or .xlsx, .parquet, .json)"
    if ALL_SCHEMAS[table].required:
        remedy = f"Add {names}, or name its file under [tables.{table}] in {SETTINGS_FILE}"
        remedy += f"; {quoted(stray.name)} is not read." if stray else "."
        raise refusal(table, "the table is missing", remedy, unfinished=True)
    if stray:
        findings.warnings.append(Problem(stray.name, "is not read", f"If it is the table {table}, save it as {names}."))


def file_inside(folder: Path, name: str, setting: str) -> Path:
    """The file that a setting names. Neither its name nor a link on the way may lead out of the case folder."""
    steps = PureWindowsPath(name)  # which takes either slash
    remedy = "Copy the file into the case folder, and give its name there."
    outside = refusal(SETTINGS_FILE, f"{setting} = {quoted(name)} leads outside the case folder", remedy)
    if steps.anchor or ".." in steps.parts:
        raise outside
    path, home = folder, Path(os.path.realpath(folder))
    for step in steps.parts:
        entries = {entry.name: entry for entry in folder_entries(path)} if path.is_dir() else {}
        alike = (entry for own, entry in entries.items() if _plain(own) == _plain(step))
        if (found := entries.get(step) or next(alike, None)) is None:
            cause = f"{setting} = {quoted(name)} is not in the case folder"
            raise refusal(SETTINGS_FILE, cause, did_you_mean(step, entries, "Put it there."), unfinished=True)
        if not Path(os.path.realpath(path := found)).is_relative_to(home):
            raise outside
    if path.is_dir() and path.suffix.lower() == ".parquet":
        if not all(Path(os.path.realpath(part)).is_relative_to(home) for part in path.rglob("*")):
            raise outside
    elif not path.is_file():
        raise refusal(SETTINGS_FILE, f"{setting} = {quoted(name)} is not a file", unfinished=not path.exists())
    return path


def lookalike_file(stem: str, entries: list[Path]) -> Path | None:
    """Its name is nearly that, or is that with more words or a date."""
    stems = {path.name.partition(".")[0]: path for path in entries if not path.name.startswith((".", "~"))}
    if (match := nearest(stem, stems, _LOOKALIKE_CUTOFF)) is not None:
        return stems[match]
    readable = (path for path in stems.values() if path.suffix.lower() in (*SUFFIXES, ".toml"))
    return next((path for path in readable if stem in re.findall("[a-z]+", words_of(path.stem))), None)


def _file_of_empties(entries: list[Path]) -> Path | None:
    tables = (path for path in entries if path.suffix.lower() in SUFFIXES and not path.name.startswith((".", "~")))
    return next((path for path in tables if re.fullmatch(TAKEN_BACK, folded(path.stem))), None)


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise refusal(path.name, f"cannot be read ({error.strerror})") from None


def files_named(table: str, entries: list[Path]) -> list[Path]:
    return [path for path in entries if path.stem.strip().lower() == table and path.suffix.lower() in SUFFIXES]


def _plain(name: str) -> str:
    """A name as Windows and macOS compare it, so that a case made there reads anywhere."""
    return unicodedata.normalize("NFC", name).casefold()
