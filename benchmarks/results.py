"""The figures of each run, kept in CSV files that grow as the runs end."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

MONEY_TOLERANCE = 0.05  # published costs are rounded


class Result(BaseModel):
    case: str
    solver: str
    limit_s: float
    status: str  # a plan's status, or "no_plan", "invalid" (it failed the audit), "refused" or "crashed"
    stopped_by: str | None = None
    cost: float | None = None
    lower_bound: float | None = None
    unserved_units: int | None = None
    shortfall: int | None = None
    solve_s: float | None = None
    first_complete_s: float | None = None
    peak_mb: float | None = None
    remark: str | None = None

    @property
    def complete_cost(self) -> float | None:
        return self.cost if self.status in ("optimal", "feasible") else None


class Point(BaseModel):
    """Where a run stood at one moment. `cost` is that of its best complete plan."""

    case: str
    solver: str
    limit_s: float
    elapsed_s: float
    cost: float | None = None
    lower_bound: float | None = None


Row = TypeVar("Row", Result, Point)


def append(path: Path, rows: Sequence[Row]) -> None:
    with path.open("a", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        if rows and not file.tell():
            writer.writerow(rows[0].model_dump())
        for row in rows:
            writer.writerow(round(cell, 6) if isinstance(cell, float) else cell for cell in row.model_dump().values())


def read(path: Path, kind: type[Row]) -> list[Row]:
    return [kind.model_validate({name: cell for name, cell in row.items() if cell}) for row in _rows(path)]


def read_references(paths: Iterable[Path]) -> dict[str, float]:
    """Best known costs from tables of `name` and `best_cost`. With a `set` column, the case is named SET-NAME."""
    rows = [row for path in paths for row in _rows(path)]
    return {"-".join(filter(None, (row.get("set"), row["name"]))): float(row["best_cost"]) for row in rows}


def best_known(results: Iterable[Result], references: dict[str, float]) -> dict[str, float]:
    """By case, the least of the reference cost and the costs of all complete, audited plans."""
    best = dict(references)
    for result in results:
        if (cost := result.complete_cost) is not None:
            best[result.case] = min(cost, best.get(result.case, cost))
    return best


def faults(result: Result, best: dict[str, float]) -> list[str]:
    """What a run must never do. A peer that gives up or overruns is a finding, not a fault."""
    found = []
    ours = result.solver in ("auto", "paper")
    if result.status == "invalid" or (ours and result.status == "crashed"):
        found.append(f"{result.status}: {result.remark}")
    if result.complete_cost is not None and (result.lower_bound or 0) > best[result.case] + MONEY_TOLERANCE:
        found.append(f"the bound {result.lower_bound} is above the known cost {best[result.case]}")
    if ours and (result.solve_s or 0) > 1.05 * result.limit_s + 1:
        found.append(f"took {result.solve_s:.1f} s with a limit of {result.limit_s:g} s")
    return found


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
