"""The time to proof of many small days: `python -m benchmarks.small_days [--days 500]`."""

import argparse
from statistics import median

from fwdrev import audit, solve

from .cases.tight import small_day


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=500)
    parser.add_argument("--time-limit", type=float, default=10)
    options, seconds, proven = parser.parse_args(), list[float](), 0
    for case in map(small_day, range(options.days)):
        plan = solve(case, time_limit_s=options.time_limit)
        if not audit(case, plan).passed:
            raise SystemExit(f"the plan of {case.name} fails the audit")
        seconds.append(plan.solve_seconds)
        proven += plan.stopped_by == "proof"
        if plan.solve_seconds > 2:
            print(f"{case.name}: {plan.solve_seconds:.1f} s, {plan.stopped_by}", flush=True)
    slow = ", ".join(f"{sum(each > limit for each in seconds)} over {limit} s" for limit in (0.5, 2))
    print(f"{proven} of {len(seconds)} proven; median {median(seconds):.2f} s, longest {max(seconds):.2f} s; {slow}")


if __name__ == "__main__":
    main()
