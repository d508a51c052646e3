import shlex
import shutil
from pathlib import Path
from typing import Annotated

import typer

from ..process.errors import Refusal


def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A new or empty folder.", show_default=False)],
    exports: Annotated[
        list[Path] | None,
        typer.Option(
            "--from", metavar="FILE...", help="Draft the case around these exports, which are copied into it."
        ),
    ] = None,
    more: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="")] = None,  # an option takes one value
) -> None:
    """Make a small, commented case to edit, or draft one around your own exports."""
    if more and not exports:
        raise Refusal("init makes one folder. To draft it around files, write: fwdrev init FOLDER --from FILE...")
    if exports:
        _draft(folder, [*exports, *(more or [])])
        return
    from fwdrev.samples import write_starter

    if folder.exists() and (not folder.is_dir() or any(not entry.name.startswith(".") for entry in folder.iterdir())):
        raise Refusal(f"{folder} already holds something, which is left as it is. Name a new or empty folder.")
    write_starter(folder)
    name = shlex.quote(str(folder))
    print(f"Wrote a small case to {folder}. Its README.md explains each file. Edit them, then run:")
    print(f"  fwdrev check {name}\n  fwdrev plan {name}")


def _draft(folder: Path, named: list[Path]) -> None:
    from fwdrev.ingest.drafting.draft import draft_case
    from fwdrev.ingest.formats.files import SETTINGS_FILE

    from .init_report import report

    if folder.exists() and not folder.is_dir():
        raise Refusal(f"{folder} is a file. Name a new or empty folder.")
    present = [entry.name for entry in folder.iterdir()] if folder.exists() else []
    if SETTINGS_FILE in map(str.lower, present):
        raise Refusal(f"{folder} is a case already, which is left as it is. Name a new or empty folder.")
    files = _files_among(named)
    to_copy = _to_copy(files, folder, present)
    outline, reading = draft_case(files, present)
    folder.mkdir(parents=True, exist_ok=True)
    for file in to_copy:
        (shutil.copytree if file.is_dir() else shutil.copyfile)(file, folder / file.name)
    for name, text in outline.files().items():
        is_plain = text.isascii() or name == SETTINGS_FILE
        (folder / name).write_text(text, "utf-8" if is_plain else "utf-8-sig")  # the mark tells Excel the encoding
    print("\n".join(report(folder, outline, reading, copied=bool(to_copy))))


def _files_among(named: list[Path]) -> list[Path]:
    """A folder stands for the tables in it."""
    from fwdrev.ingest.formats.files import SUFFIXES

    files: list[Path] = []
    for path in named:
        if path.is_dir() and path.suffix.lower() != ".parquet":
            tables = [each for each in path.iterdir() if each.suffix.lower() in SUFFIXES and each.name[0] not in ".~"]
            if not tables:
                raise Refusal(f"{path} holds no CSV file, workbook, JSON or Parquet file.")
            files += sorted(tables)
        elif path.is_file() or path.is_dir():
            files.append(path)
        else:
            raise Refusal(f"{path} is not a file.")
    return list({file.absolute(): file for file in files}.values())


def _to_copy(files: list[Path], folder: Path, present: list[str]) -> list[Path]:
    to_copy = [file for file in files if file.resolve() != folder.resolve() / file.name]
    taken = {name.casefold() for name in present}
    for file in to_copy:
        if file.name.casefold() in taken:
            raise Refusal(f"{folder} would hold two files called {file.name}. Rename one, or name another folder.")
        if file.resolve() in (folder.resolve(), *folder.resolve().parents):
            raise Refusal(f"{folder} lies inside {file}. Name another folder.")
        taken.add(file.name.casefold())
    return to_copy
