"""Write benchmark cases as folders inside OUT: `python -m benchmarks.cases paper|city|public --help`."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from fwdrev.ingest import write_case
from fwdrev.ingest.limits import MAX_CUSTOMERS
from fwdrev.model import Case

from .city import city
from .paper import SCENARIOS, paper_case
from .public import FORMATS, FormatError, public_case


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.cases", description=__doc__)
    kinds = parser.add_subparsers(dest="kind", required=True)
    paper = kinds.add_parser("paper", help="the 47 scenarios of Dondo and Méndez (2016)")
    cities = kinds.add_parser("city", help="synthetic cities")
    public = kinds.add_parser("public", help="public instances, from files that you have fetched")
    for kind in (paper, cities, public):
        kind.add_argument("out", type=Path, metavar="OUT")
    paper.add_argument("names", nargs="*", metavar="NAME", help="all, unless given")
    cities.add_argument("sizes", nargs="+", type=int, metavar="CUSTOMERS")
    cities.add_argument("--seeds", nargs="+", type=int, default=[1], metavar="SEED")
    cities.add_argument("--ample", action="store_true", help="no site is short of anything")
    public.add_argument("format", choices=FORMATS)
    public.add_argument("files", nargs="+", type=Path, metavar="FILE")
    options = parser.parse_args(arguments)
    if options.kind == "paper" and (unknown := [name for name in options.names if name not in SCENARIOS]):
        parser.error(f"unknown scenario {unknown[0]}; choose from {', '.join(SCENARIOS)}")
    if options.kind == "city" and not all(1 <= size <= MAX_CUSTOMERS for size in options.sizes):
        parser.error(f"a city has 1 to {MAX_CUSTOMERS:,} customers")
    return options


def _cases(options: argparse.Namespace) -> Iterator[Case]:
    if options.kind == "paper":
        return map(paper_case, options.names or SCENARIOS)
    if options.kind == "city":
        return (city(size, seed, ample=options.ample) for size in options.sizes for seed in options.seeds)
    return (public_case(options.format, file) for file in options.files)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parse(arguments)
    try:
        for case in _cases(options):
            write_case(case, options.out / case.name)
            print(options.out / case.name)
    except (FormatError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
