"""Whole commands, start-up and sheets included, in turns with another install of fwdrev.

python -m benchmarks.commands [--against PATH] [--runs 9]
"""

import argparse
import os
import random
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from fwdrev.ingest import write_case
from fwdrev.ledger.layout import LEDGER
from fwdrev.samples import write_demo

from .cases.paper import paper_case
from .tables import markdown_table

_DAY = ("--date", "2091-03-04")


class Timing(NamedTuple):
    wall_s: float
    cpu_s: float


def timed(*command: str | Path) -> Timing:
    started, before = time.perf_counter(), os.times()
    subprocess.run(command, check=True, capture_output=True)
    wall_s, after = time.perf_counter() - started, os.times()
    return Timing(wall_s, after.children_user + after.children_system - before.children_user - before.children_system)


def _solves(programs: Sequence[Path], scratch: Path, runs: int) -> list[list[Timing]]:
    case = paper_case("t4a-01")
    write_case(case, scratch / "small")
    return [
        [timed(program, "solve", scratch / "small", "--date", str(case.date)) for program in programs]
        for _ in range(runs)
    ]


def _replans(programs: Sequence[Path], scratch: Path, runs: int, time_limit: str) -> list[list[Timing]]:
    """Each program revises the same first plan, which the last of them made, after the same change.

    Each rebuilds the ledger first, as bringing an older one up to date is paid for only once.
    """
    planned, case, draw, turns = scratch / "planned", scratch / "changed", random.Random(0), []
    write_demo(planned)
    timed(programs[-1], "plan", planned, *_DAY, "--direct", "--time-limit", time_limit)
    orders = (planned / "orders.csv").read_text(encoding="utf-8").splitlines()

    def replan(program: Path, more: str) -> Timing:
        shutil.rmtree(case, ignore_errors=True)
        shutil.copytree(planned, case)
        (case / "orders.csv").write_text("\n".join([*orders, more, ""]), encoding="utf-8")
        (case / "plans" / LEDGER).unlink()
        timed(program, "history", case)
        return timed(program, "replan", case, *_DAY, "--direct")

    for _ in range(runs):
        more = f"{draw.choice(orders[1:]).split(',')[0]},{draw.randint(4, 24)}"
        turns.append([replan(program, more) for program in programs])
    return turns


def _row(name: str, turns: list[list[Timing]]) -> list[str]:
    """The first turn does not count, as it may compile."""
    medians = [Timing(*map(median, zip(*own, strict=True))) for own in zip(*turns[1:], strict=True)]
    shares = [f"{medians[0].wall_s / other.wall_s:.0%}" for other in medians[1:]]
    return [name, *(f"{seconds:.2f} s" for each in medians for seconds in each), *shares]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--against", type=Path, metavar="PATH", help="the fwdrev program of this or an earlier release")
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--time-limit", default="30", help="of the plan that is revised")
    options = parser.parse_args()
    programs = [Path(sys.executable).with_name("fwdrev"), *filter(None, [options.against])]
    with TemporaryDirectory() as folder:
        solves = _solves(programs, Path(folder), options.runs + 1)
        replans = _replans(programs, Path(folder), options.runs + 1, options.time_limit)
    header = ["Median", "Wall", "CPU", *(["Other, wall", "Other, CPU", "Share of its wall"] if options.against else [])]
    rows = [_row("`solve`, 21 customers", solves), _row("`replan --direct`, 82 customers", replans)]
    print(markdown_table(header, rows))


if __name__ == "__main__":
    main()
