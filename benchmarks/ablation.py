"""What each technique is worth: solve each day with all of them, then without each one that ran on it.

    python -m benchmarks.ablation --set brewery cases/brewery-80-1:15 cases/brewery-200-1:10 --set paper cases/t6:20

Each day has its time limit after a colon. A cell of the table has the change in cost, in per cent; in the gap, in
points; and, of the days that the full solver proves, the time as a multiple. Each is a mean over the set's days on
which the technique ran. A day without a bound counts as a gap of 100.
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean, mean

from fwdrev import audit, read_case
from fwdrev.model import Case, Plan
from fwdrev.solver.options import Options
from fwdrev.solver.revising import undone
from fwdrev.solver.runtime.trace import Trace
from fwdrev.solver.solving import solve_with
from fwdrev.solver.strategy import NAMES

Pair = tuple[Plan, Plan, bool]  # with the technique and without; and whether the second does less


def _solved(case: Case, limit_s: float, options: Options) -> Plan:
    plan = solve_with(case, options, limit_s)
    if not audit(case, plan).passed:
        raise SystemExit(f"the plan of {case.name} fails the audit")
    figures = f"{plan.cost:.1f}, gap {_gap(plan):.2f}%, {plan.solve_seconds:.1f} s, {len(plan.unserved)} unserved"
    print(f"{case.name} without {', '.join(options.without) or 'nothing'}: {figures}", file=sys.stderr, flush=True)
    return plan


def pairs_of(case: Case, limit_s: float, names: Sequence[str], threads: int | None = None) -> dict[str, Pair]:
    full = _solved(case, limit_s, Options(threads=threads, trace=(trace := Trace())))
    ran = {row["name"] for row in trace.rows()}
    others = {name: Options(threads=threads, without=frozenset([name])) for name in names if name in ran}
    plans = {name: _solved(case, limit_s, options) for name, options in others.items()}
    return {name: (full, plan, undone(case, plan) > undone(case, full)) for name, plan in plans.items()}


def _gap(plan: Plan) -> float:
    return 100 if plan.gap is None else 100 * plan.gap


def cell(pairs: Sequence[Pair]) -> str:
    if any(does_less for *_, does_less in pairs):
        return "serves less"
    words = []
    if pairs and any(plan.stopped_by != "proof" for pair in pairs for plan in pair[:2]):
        words.append(f"{mean(100 * (plan.cost / full.cost - 1) for full, plan, _ in pairs):+.1f}%")
        words.append(f"{mean(_gap(plan) - _gap(full) for full, plan, _ in pairs):+.1f}")
    if times := [plan.solve_seconds / full.solve_seconds for full, plan, _ in pairs if full.stopped_by == "proof"]:
        words.append(f"×{geometric_mean(times):.1f}")
    return ", ".join(words)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--set", nargs="+", action="append", required=True, metavar=("NAME", "FOLDER:SECONDS"))
    parser.add_argument("--only", nargs="+", choices=NAMES, default=NAMES, metavar="TECHNIQUE")
    parser.add_argument("--threads", type=int)
    options, found = parser.parse_args(arguments), defaultdict[tuple[str, str], list[Pair]](list)
    for label, *days in options.set:
        for folder, _, seconds in (day.rpartition(":") for day in days):
            for name, pair in pairs_of(read_case(Path(folder)), float(seconds), options.only, options.threads).items():
                found[name, label].append(pair)
    labels = [label for label, *_ in options.set]
    print(f"| Without | {' | '.join(labels)} |\n|---|{'--:|' * len(labels)}")
    for name in options.only:
        print(f"| `{name}` | {' | '.join(cell(found[name, label]) for label in labels)} |")


if __name__ == "__main__":
    main()
