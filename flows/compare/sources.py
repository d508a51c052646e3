"""The cases of a what-if, read as they stand and as if their settings.toml said something else."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from fwdrev.ingest import has_date_column
from fwdrev.ingest.settings.toml_text import toml_text
from fwdrev.model import Case, Settings
from fwdrev.model.case import with_solver_options
from fwdrev.whatif import PLANNING_SECTIONS, Source

from ..pipeline.loading import plans_folder, read_day, read_day_fully


@dataclass(frozen=True)
class CaseFolder:
    name: str
    path: Path
    plans: Path
    time_limit_s: float | None
    threads: int | None
    run: tuple[dt.date, ...] = ()  # the days to play it through; (): one day on its own

    def read(self, date: dt.date | None, plans: Path | None = None) -> Source:
        """With what `plans` carry over, if not with the case's own."""
        plans = plans or self.plans
        case = replace(read_day(self.path, date, plans), name=self.name)
        case = with_solver_options(case, time_limit_s=self.time_limit_s, threads=self.threads)
        return Source(case, partial(_read_with, self.path, plans, case))

    def repeats_its_orders(self, settings: Settings) -> bool:
        """On each day of a run, without saying that it means to."""
        return len(self.run) > 1 and not (settings.schedule.standing_orders or has_date_column(self.path, "orders"))


def case_folders(
    paths: Sequence[Path], plans: Path | None = None, time_limit_s: float | None = None, threads: int | None = None
) -> list[CaseFolder]:
    """A case is named after its folder, or by its path as given where two folders share a name."""
    names = [path.resolve().name for path in paths]
    folders: dict[str, CaseFolder] = {}
    for number, (path, name) in enumerate(zip(paths, names, strict=True), start=1):
        name = name if names.count(name) == 1 else str(path)
        name = f"{name} ({number})" if name in folders else name
        folders[name] = CaseFolder(name, path, plans_folder(path, plans), time_limit_s, threads)
    return list(folders.values())


def _read_with(folder: Path, plans: Path, case: Case, settings: Settings) -> Case:
    with TemporaryDirectory() as scratch:
        sections = settings.model_dump(
            include={*PLANNING_SECTIONS, "input", "columns", "tables", "backlog"}, exclude_none=True
        )
        sections["report"] = {"reload_min": settings.report.reload_min}
        sections["schedule"] = settings.schedule.model_dump(
            include={"working_days", "holidays", "region"}, exclude_none=True
        )
        Path(scratch, "settings.toml").write_text(toml_text(sections), "utf-8")
        varied = read_day_fully(folder, case.date, plans, settings_folder=Path(scratch)).case()
        return replace(varied, name=case.name, settings=settings)
