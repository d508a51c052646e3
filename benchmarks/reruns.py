"""Change one order at random and replan: how many tours change, and what it costs and takes beside a fresh solve.

python -m benchmarks.reruns [CASE...] [--trials 30] [--time-limit 60] [--fresh-time-limit 10]
"""

import argparse
import random
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

from fwdrev.auditor import audit
from fwdrev.ingest import read_case
from fwdrev.model import Case, Plan, Rerun
from fwdrev.model.settings import ReplanSettings
from fwdrev.solver import compile_for, solve

from .cases.city import city
from .cases.paper import paper_case
from .tables import markdown_table

_CANCELLED_SHARE = 0.2
_FEW_TOURS = 3


class Trial(NamedTuple):
    tours_altered: int
    extra_cost: float  # as a share of the fresh plan's
    rerun_s: float
    is_fresh_proven: bool


def change_one_order(case: Case, rng: random.Random) -> tuple[Case, str]:
    """Cancel an order with its return, or set it to between a quarter and twice of what it was."""
    old = rng.choice([customer for customer in case.customers if customer.deliver])
    if rng.random() < _CANCELLED_SHARE:
        new, change = replace(old, deliver=0, collect=0), "cancelled"
    else:
        units = rng.randint(max(1, old.deliver // 4), 2 * old.deliver - 1)
        new = replace(old, deliver=units + (units >= old.deliver))
        change = f"{old.deliver} to {new.deliver}"
    customers = tuple(new if customer is old else customer for customer in case.customers)
    return replace(case, customers=customers), f"{old.id}: {change}"


def tours_altered(before: Plan, after: Plan) -> int:
    """Tours that are new, dropped, or different in any way."""
    return len({tour.id for tour in set(before.tours) ^ set(after.tours)})


def _timed(case: Case, limit_s: float, rerun: Rerun | None = None) -> tuple[Plan, float]:
    started = time.perf_counter()
    plan = solve(case, time_limit_s=limit_s, rerun=rerun)
    seconds = time.perf_counter() - started
    if violations := audit(case, plan, rerun).violations:
        sys.exit(f"A plan fails the audit. {violations[0]}")
    return plan, seconds


def _trial(case: Case, previous: Plan, limit_s: float, fresh_limit_s: float, rng: random.Random) -> Trial:
    """The fresh search has no price on changes. It starts from the rerun's plan, so that it is never the dearer."""
    changed, change = change_one_order(case, rng)
    revised, rerun_s = _timed(changed, limit_s, Rerun(previous))
    free = case.settings.model_copy(update={"replan": ReplanSettings(change_cost=0)})
    fresh, _ = _timed(replace(changed, settings=free), fresh_limit_s, Rerun(revised))
    altered = tours_altered(previous, revised)
    print(
        f"{change}: {altered} altered, {revised.cost:.2f} in {rerun_s:.1f} s, fresh {fresh.cost:.2f}", file=sys.stderr
    )
    return Trial(altered, revised.cost / fresh.cost - 1 if fresh.cost else 0, rerun_s, fresh.stopped_by == "proof")


def _row(case: Case, previous: Plan, trials: list[Trial]) -> tuple[object, ...]:
    altered, extra = [trial.tours_altered for trial in trials], [trial.extra_cost for trial in trials]
    return (
        *(case.name, len(case.customers), len(previous.tours)),
        f"{sum(count <= _FEW_TOURS for count in altered)} of {len(trials)}",
        *(f"{fmean(altered):.1f}", f"{fmean(extra):.2%}", f"{max(extra):.2%}"),
        sum(trial.is_fresh_proven for trial in trials),
        f"{median(trial.rerun_s for trial in trials):.1f} s",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", type=Path, help="days of 45, 82 and 200 customers unless given")
    parser.add_argument("--trials", type=int, default=30)
    parser.add_argument("--time-limit", type=float, default=60, metavar="S", help="of the first plan and each rerun")
    parser.add_argument("--fresh-time-limit", type=float, default=10, metavar="S")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rows, limits_s = [], (options.time_limit, options.fresh_time_limit)
    for case in list(map(read_case, options.cases)) or [paper_case("t4b-10"), paper_case("t4b-14"), city(200, 1)]:
        compile_for(case)
        rng, (previous, _) = random.Random(options.seed), _timed(case, options.time_limit)
        rows.append(_row(case, previous, [_trial(case, previous, *limits_s, rng) for _ in range(options.trials)]))
    days = "Day", "Customers", "Tours"
    calm = f"At most {_FEW_TOURS} altered", "Altered, mean", "Above fresh, mean", "Above fresh, worst"
    print(markdown_table((*days, *calm, "Fresh proven", "Rerun, median"), rows))


if __name__ == "__main__":
    main()
