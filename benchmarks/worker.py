"""One solver on one case, in a process of its own: `benchmarks.run` starts it and reads the file that it leaves."""

import pickle
import sys
import time
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Literal

from fwdrev.model import Case, Plan, Progress

from .memory import peak_mb
from .peers.instance import Budget, Instance, Snapshot

PEERS = ("pyvrp", "vroom", "ortools", "kayros")
ONE_CORE_PEERS = ("pyvrp", "ortools", "kayros")
SOLVERS = ("auto", "paper", *PEERS)


@dataclass
class Findings:
    """Our own methods give a plan and their progress; a peer gives snapshots of its routes."""

    seconds: float = 0
    peak_mb: float | None = None
    plan: Plan | None = None
    progress: list[Progress] = field(default_factory=list)
    snapshots: list[Snapshot] = field(default_factory=list)


def work(case: Case, solver: str, budget: Budget, seed: int) -> Findings:
    if solver in PEERS:
        findings = _run_peer(case, solver, budget, seed)
    else:
        findings = _run_ours(case, "paper" if solver == "paper" else "auto", budget.seconds)
    findings.peak_mb = peak_mb()
    return findings


def _run_ours(case: Case, method: Literal["auto", "paper"], limit_s: float) -> Findings:
    from fwdrev.solver import compile_for, solve  # loads HiGHS, which OR-Tools cannot bear

    compile_for(case)
    findings, started = Findings(), time.perf_counter()
    findings.plan = solve(case, time_limit_s=limit_s, method=method, on_progress=findings.progress.append)
    findings.seconds = time.perf_counter() - started
    return findings


def _run_peer(case: Case, peer: str, budget: Budget, seed: int) -> Findings:
    """Each departure policy gets the whole time limit, on a clock of its own, as if they ran side by side."""
    search = import_module(f"{__package__}.peers.with_{peer}").search
    findings = Findings()
    for wait_for_stock in (False, True):
        started = time.perf_counter()
        instance = Instance(case, wait_for_stock=wait_for_stock, seed=seed)
        if instance.waits or not wait_for_stock:
            findings.snapshots += search(instance, budget, lambda since=started: time.perf_counter() - since)
            findings.seconds = max(findings.seconds, time.perf_counter() - started)
    return findings


def main() -> None:
    task, answer = map(Path, sys.argv[1:])
    answer.write_bytes(pickle.dumps(vars(work(*pickle.loads(task.read_bytes())))))


if __name__ == "__main__":
    main()
