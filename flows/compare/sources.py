"""The cases of a what-if, read as they stand and as if their settings.toml said something else."""

import datetime as dt
import json
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fwdrev.ingest import table_files
from fwdrev.model import Case, Settings
from fwdrev.whatif import PLANNING_SECTIONS, Source

from ..pipeline.loading import load_case, plans_folder, read_day


def read_sources(
    folders: Sequence[Path], date: dt.date | None, plans: Path | None, time_limit_s: float | None
) -> list[Source]:
    """A case is named after its folder, or by its path as given where two folders share a name."""
    names = [folder.resolve().name for folder in folders]
    sources: dict[str, Source] = {}
    for number, (folder, name) in enumerate(zip(folders, names, strict=True), start=1):
        name = name if names.count(name) == 1 else str(folder)
        name = f"{name} ({number})" if name in sources else name
        case = replace(load_case(folder, date, plans), name=name)
        if time_limit_s is not None:
            solver = case.settings.solver.model_copy(update={"time_limit_s": time_limit_s})
            case = replace(case, settings=case.settings.model_copy(update={"solver": solver}))
        sources[name] = Source(case, partial(_read_with, folder, plans_folder(folder, plans), case))
    return list(sources.values())


def _read_with(folder: Path, plans: Path, case: Case, settings: Settings) -> Case:
    with TemporaryDirectory() as scratch:
        for table in table_files(folder).values():
            _link(table, Path(scratch, table.name))
        sections = settings.model_dump(include={*PLANNING_SECTIONS, "input", "columns"}, exclude_none=True)
        sections["report"] = {"reload_min": settings.report.reload_min}
        Path(scratch, "settings.toml").write_text("\n".join(_toml_lines(sections)), "utf-8")
        return replace(read_day(Path(scratch), case.date, plans), name=case.name, settings=settings)


def _link(table: Path, link: Path) -> None:
    try:
        link.symlink_to(table.resolve(), table.is_dir())
    except OSError:  # Windows allows links only in developer mode
        (shutil.copytree if table.is_dir() else shutil.copyfile)(table, link)


def _toml_lines(table: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in table.items():
        key = prefix + json.dumps(name)
        if isinstance(value, dict):
            yield from _toml_lines(value, f"{key}.")
        else:
            yield f"{key} = {value if isinstance(value, float) else json.dumps(value, default=str, ensure_ascii=False)}"
