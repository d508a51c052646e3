"""Which file of a case folder holds which table."""

from pathlib import Path

from ..problems import Findings, Problem, quoted, refusal
from ..schema import SCHEMAS
from ..spelling import nearest

SETTINGS_FILE = "settings.toml"
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".xlsx")
_LOOKALIKE_CUTOFF = 0.8


def table_files(folder: str | Path) -> dict[str, Path]:
    """The file or Parquet folder of each table that is there. Reading the case reports any that are not."""
    entries = folder_entries(Path(folder)) if Path(folder).is_dir() else []
    return {table: paths[0] for table in SCHEMAS if (paths := _files_of(table, entries))}


def folder_entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError as error:
        remedy = "Name the folder that holds the tables; `fwdrev init FOLDER` makes one."
        raise refusal(str(folder), f"cannot be opened as a case folder ({error.strerror})", remedy) from None


def find_table(folder: Path, table: str, findings: Findings) -> Path | None:
    """The table's one file, or None for an optional table that is not there."""
    entries = folder_entries(folder)
    paths = _files_of(table, entries)
    if len(paths) > 1:
        raise refusal(" and ".join(path.name for path in paths), f"each hold the table {table}", "Keep only one.")
    if paths:
        return paths[0]
    stray = lookalike_file(table, entries)
    names = f"{table}.csv (or {', '.join(SUFFIXES[1:])})"
    if SCHEMAS[table].required:
        remedy = f"Add {names}" + (f"; {quoted(stray.name)} is not read." if stray else ".")
        raise refusal(table, "the table is missing", remedy, unfinished=True)
    if stray:
        findings.warnings.append(Problem(stray.name, "is not read", f"If it is the table {table}, save it as {names}."))
    return None


def lookalike_file(stem: str, entries: list[Path]) -> Path | None:
    stems = {path.name.partition(".")[0]: path for path in entries if not path.name.startswith((".", "~"))}
    match = nearest(stem, stems, _LOOKALIKE_CUTOFF)
    return None if match is None else stems[match]


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise refusal(path.name, f"cannot be read ({error.strerror})") from None


def _files_of(table: str, entries: list[Path]) -> list[Path]:
    return [path for path in entries if path.stem.strip().lower() == table and path.suffix.lower() in SUFFIXES]
