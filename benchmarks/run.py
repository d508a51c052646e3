"""Run solvers on cases at equal time, one after another, and audit every plan.

    python -m benchmarks.run FOLDER... --time-limit 10 --solvers auto,pyvrp --out DIR

Every solver has two cores: VROOM by its threads, and PyVRP, OR-Tools and Kayros as two seeds side by side.
Under `taskset -c 0`, every solver has one core, and a peer runs one seed.

A peer plans tours only. It runs once with every truck free to leave at t = 0 and, if a depot could run short, once
more, for as long again, with that depot's trucks waiting for stock. Its result is the best plan that any run passed
through, after adding the cheapest trunk trips that make the tours valid; the time for those is not counted.

PyVRP is given reloads, shifts, day costs, wages, overtime, max_km, weights, opening hours and access; VROOM and
OR-Tools refuse them. Only Kayros is given traffic. It takes days of deliveries from one site, by one type of truck
that runs one tour and is paid by the hour, not by the km. All refuse breaks, named drivers, least pay, max_stops,
production that is ready later, an order of products that must be split, stock by product, and limits on trunk trucks
and yards.

DIR gets results.csv, progress.csv, results.md, progress.png and plans/. Running into the same DIR adds to it, and a
repeated run replaces the earlier one in the table and the plot. The exit code is 1 if results.md lists a fault.
"""

import argparse
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

from fwdrev.auditor import audit
from fwdrev.ingest import InputError, read_case
from fwdrev.model import Case, Plan, Progress

from . import results, tables
from .peers.completion import complete
from .peers.instance import CORES, Budget
from .peers.refusals import refusal
from .results import Point, Result
from .worker import ONE_CORE_PEERS, PEERS, SOLVERS, Findings

_GRACE_S = 180  # for starting up and compiling, on top of the time limits


def measure(
    case: Case, name: str, solver: str, limit_s: float, *, peer_steps: int | None = None
) -> tuple[Result, list[Point], Plan | None]:
    """`peer_steps` ends a peer's search by the work that it has done, whatever the machine's speed."""
    result = Result(case=name, solver=solver, limit_s=limit_s, status="no_plan")
    if solver in PEERS and (reason := refusal(case, solver)):
        return result.model_copy(update={"status": "refused", "remark": reason}), [], None
    try:
        findings = _on_all_cores(case, solver, Budget(limit_s, peer_steps))
    except ChildProcessError as error:
        return result.model_copy(update={"status": "crashed", "remark": str(error)}), [], None
    plan, progress = _best_of_peer(case, findings) if solver in PEERS else (findings.plan, findings.progress)
    result.solve_s, result.peak_mb = findings.seconds, findings.peak_mb
    if plan is None:
        return result, [], None
    report = audit(case, plan)
    result.status = plan.status if report.passed else "invalid"
    result.remark = None if report.passed else str(report.violations[0])
    result.stopped_by = None if solver in PEERS else plan.stopped_by
    result.cost, result.lower_bound = report.cost, plan.lower_bound
    result.unserved_units, result.shortfall, _ = _rank(plan)
    last = Progress(findings.seconds, 0, plan.cost, plan.lower_bound, plan.status != "partial")
    points = [
        Point(
            case=name,
            solver=solver,
            limit_s=limit_s,
            elapsed_s=step.elapsed_s,
            cost=step.cost if step.complete else None,
            lower_bound=step.lower_bound,
        )
        for step in (*progress, last)
    ]
    result.first_complete_s = next((point.elapsed_s for point in points if point.cost is not None), None)
    return result, points, plan


def _on_all_cores(case: Case, solver: str, budget: Budget) -> Findings:
    first = case.settings.solver.seed
    if solver not in ONE_CORE_PEERS:
        return _in_own_process(case, solver, budget, first)
    with ThreadPoolExecutor(CORES) as pool:
        runs = list(pool.map(lambda seed: _in_own_process(case, solver, budget, seed), range(first, first + CORES)))
    return Findings(
        seconds=max(run.seconds for run in runs),
        peak_mb=sum(run.peak_mb or 0 for run in runs) or None,
        snapshots=[snapshot for run in runs for snapshot in run.snapshots],
    )


def _in_own_process(case: Case, solver: str, budget: Budget, seed: int) -> Findings:
    with tempfile.TemporaryDirectory() as folder:
        task, answer = Path(folder, "task"), Path(folder, "answer")
        task.write_bytes(pickle.dumps((case, solver, budget, seed)))
        try:
            ended = subprocess.run(
                [sys.executable, "-m", f"{__package__}.worker", task, answer],
                cwd=Path(__file__).parents[1],
                capture_output=True,
                text=True,
                timeout=3 * budget.seconds + _GRACE_S,
            )
        except subprocess.TimeoutExpired as error:
            raise ChildProcessError(f"no answer after {error.timeout:g} s") from error
        if ended.returncode:
            raise ChildProcessError(ended.stderr.strip().rpartition("\n")[2] or f"exit code {ended.returncode}")
        return Findings(**pickle.loads(answer.read_bytes()))


def _best_of_peer(case: Case, findings: Findings) -> tuple[Plan | None, list[Progress]]:
    best, progress = None, []
    for snapshot in sorted(findings.snapshots, key=lambda snapshot: snapshot.elapsed_s):
        plan = complete(case, snapshot.routes)
        if plan is not None and (best is None or _rank(plan) < _rank(best)):
            best = plan
            progress.append(Progress(snapshot.elapsed_s, 0, plan.cost, None, plan.status != "partial"))
    return best, progress


def _rank(plan: Plan) -> tuple[int, int, float]:
    unserved_units = sum(entry.deliver + entry.collect for entry in plan.unserved)
    return unserved_units, sum(entry.quantity for entry in plan.shortfalls), plan.cost


def _case_folders(folders: Sequence[Path]) -> Iterator[Path]:
    for folder in folders:
        inside = sorted({table.parent for table in folder.glob("*/sites.*")})
        yield from inside if inside and not any(folder.glob("sites.*")) else [folder]


def _write_report(out: Path, references: dict[str, float]) -> bool:
    """Returns whether all is well."""
    latest = list({(r.case, r.solver, r.limit_s): r for r in results.read(out / "results.csv", Result)}.values())
    text = tables.report(latest, references)
    (out / "results.md").write_text(text, encoding="utf-8")
    print(text)
    if not find_spec("matplotlib"):
        print("No plot: matplotlib is not installed.", file=sys.stderr)
    elif points := results.read(out / "progress.csv", Point):
        from .plots import draw

        draw(points, out / "progress.png")
    best = results.best_known(latest, references)
    return not any(results.faults(result, best) for result in latest)


def _record(out: Path, result: Result, points: list[Point], plan: Plan | None) -> None:
    results.append(out / "results.csv", [result])
    path, run = out / "progress.csv", (result.case, result.solver, result.limit_s)
    earlier = results.read(path, Point) if path.exists() else []
    path.unlink(missing_ok=True)
    results.append(path, [point for point in earlier if (point.case, point.solver, point.limit_s) != run] + points)
    if plan is not None:
        name = f"{result.case}.{result.solver}.{result.limit_s:g}s.json"
        (out / "plans" / name).write_text(plan.model_dump_json(), encoding="utf-8")


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER", help="a case, or a folder of cases")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S")
    parser.add_argument("--solvers", type=lambda text: text.split(","), default=SOLVERS, help=",".join(SOLVERS))
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--reference", type=Path, action="append", default=[], metavar="CSV", help="name,best_cost")
    options = parser.parse_args(arguments)
    for solver in options.solvers:
        if solver not in SOLVERS:
            parser.error(f"unknown solver {solver}; choose from {', '.join(SOLVERS)}")
        if solver in PEERS and not find_spec(solver):
            parser.error(f"{solver} is not installed; it comes with pip install '.[peers]'")
    for path in [*options.folders, *options.reference]:
        if not path.exists():
            parser.error(f"{path} does not exist")
    return options


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parse(arguments)
    references = results.read_references(options.reference)
    (options.out / "plans").mkdir(parents=True, exist_ok=True)
    for folder in _case_folders(options.folders):
        try:
            case = read_case(folder)
        except InputError as error:
            print(f"{folder}: {error}", file=sys.stderr)
            return 2
        for solver in options.solvers:
            result, points, plan = measure(case, folder.resolve().name, solver, options.time_limit)
            _record(options.out, result, points, plan)
            outcome = result.remark or f"{result.cost or 0:.2f} in {result.solve_s:.2f} s"
            print(f"{result.case} {solver}: {result.status}, {outcome}", file=sys.stderr)
    return 0 if _write_report(options.out, references) else 1


if __name__ == "__main__":
    sys.exit(main())
