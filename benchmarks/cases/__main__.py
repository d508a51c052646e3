"""Write benchmark cases as folders inside OUT: `python -m benchmarks.cases KIND --help`."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

from fwdrev.ingest import write_case
from fwdrev.ingest.faults.limits import MAX_CUSTOMERS
from fwdrev.model import Case

from .brewery import WORK_RULES, brewery, by_product, with_range, with_work_rules
from .city import city
from .distributor import RULES, TRUCK_RULES, distributor
from .paper import SCENARIOS, paper_case
from .public import FORMATS, FormatError, public_case
from .tight import with_stock_share


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.cases", description=__doc__)
    kinds = parser.add_subparsers(dest="kind", required=True)
    paper = kinds.add_parser("paper", help="the 47 scenarios of Dondo and Méndez (2016)")
    cities = kinds.add_parser("city", help="synthetic cities")
    days = kinds.add_parser("distributor", help="synthetic cities with counted trucks")
    breweries = kinds.add_parser("brewery", help="a regional brewery's days, the yardstick")
    public = kinds.add_parser("public", help="public instances, from files that you have fetched")
    for kind in (paper, cities, days, breweries, public):
        kind.add_argument("out", type=Path, metavar="OUT")
        kind.add_argument(
            "--stock", type=float, metavar="SHARE", help="scale the full stocks to this share of the orders"
        )
    paper.add_argument("names", nargs="*", metavar="NAME", help="all, unless given")
    for kind in (cities, days, breweries):
        kind.add_argument("sizes", nargs="+", type=int, metavar="CUSTOMERS")
        kind.add_argument("--seeds", nargs="+", type=int, default=[1], metavar="SEED")
        kind.add_argument("--ample", action="store_true", help="no site is short of anything")
    days.add_argument("--rules", nargs="+", choices=RULES, default=TRUCK_RULES, help="the first three, unless given")
    breweries.add_argument("--products", action="store_true", help="stock by product, pallets, backhauls and yards")
    breweries.add_argument("--rules", nargs="+", choices=WORK_RULES, default=(), help="pay is least pay and overtime")
    breweries.add_argument(
        "--max-km", type=float, metavar="KM", help="of a truck's day; with --ample, tours then have no fixed cost"
    )
    public.add_argument("format", choices=FORMATS)
    public.add_argument("files", nargs="+", type=Path, metavar="FILE")
    options = parser.parse_args(arguments)
    if options.kind == "paper" and (unknown := [name for name in options.names if name not in SCENARIOS]):
        parser.error(f"unknown scenario {unknown[0]}; choose from {', '.join(SCENARIOS)}")
    if options.kind in ("city", "distributor", "brewery") and not all(
        1 <= size <= MAX_CUSTOMERS for size in options.sizes
    ):
        parser.error(f"a city has 1 to {MAX_CUSTOMERS:,} customers")
    if options.kind == "brewery" and options.max_km is not None and not options.max_km > 0:
        parser.error("--max-km must be above 0")
    return options


def _brewery(size: int, seed: int, options: argparse.Namespace) -> Case:
    case = brewery(size, seed, ample=options.ample)
    case = with_work_rules(by_product(case) if options.products else case, options.rules)
    return case if options.max_km is None else with_range(case, options.max_km, free_tours=options.ample)


def _cases(options: argparse.Namespace) -> Iterator[Case]:
    if options.kind == "paper":
        return map(paper_case, options.names or SCENARIOS)
    if options.kind == "city":
        return (city(size, seed, ample=options.ample) for size, seed in product(options.sizes, options.seeds))
    if options.kind == "brewery":
        return (_brewery(size, seed, options) for size, seed in product(options.sizes, options.seeds))
    if options.kind == "distributor":
        wanted = product(options.sizes, options.seeds)
        return (distributor(size, seed, options.rules, ample=options.ample) for size, seed in wanted)
    return (public_case(options.format, file) for file in options.files)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parse(arguments)
    try:
        for made in _cases(options):
            case = made if options.stock is None else with_stock_share(made, options.stock)
            write_case(case, options.out / case.name)
            print(options.out / case.name)
    except (FormatError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
