import logging
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..process.errors import PARTIAL, Failure, Refusal
from .options import Date, FirstDay, JsonPath, LastDay, Threads, TimeLimit
from .plan import working_days

_USUAL_OUT = Path("fwdrev-compare")
_log = logging.getLogger(__name__)

Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=V1,V2",
        help="A setting or figure to vary: vehicle.fixed_cost=0,50, stocks.PA.full=200,400, fleet.count=3,4,5"
        ' or traffic.scale=0,1. Repeat for every combination. Keys move together as "KEY=V1,V2 with KEY=W1,W2".',
    ),
]
Close = Annotated[
    list[str] | None,
    typer.Option(metavar="SITE", help="Also plan without this site; A,B closes both. May be repeated."),
]
ComparisonFolder = Annotated[
    Path | None,
    typer.Option(file_okay=False, metavar="DIR", help=f"Where the page, CSV and JSON go. Default: {_USUAL_OUT}."),
]
Plans = Annotated[
    Path | None,
    typer.Option(
        exists=True, file_okay=False, metavar="DIR", help="The plans that stock carries over from. Default: CASE/plans."
    ),
]


def compare(
    folders: Annotated[list[Path], typer.Argument(metavar="CASE...", help="Case folders.", show_default=False)],
    vary: Vary = None,
    close: Close = None,
    date: Date = None,
    first: FirstDay = None,
    last: LastDay = None,
    time_limit: TimeLimit = None,
    json_path: JsonPath = None,
    out: ComparisonFolder = None,
    plans: Plans = None,
    threads: Threads = None,
) -> None:
    """Set what-ifs side by side. Each plan has the time limit to itself, and none is published."""
    from fwdrev import whatif

    from ..compare.solving import compare_variants, write_comparison
    from ..compare.sources import case_folders

    if (first is None) != (last is None) or (first and date):
        raise Refusal("give either --date, or both --from and --to.")
    cases = case_folders(folders, plans, time_limit, threads)
    if first and last:
        cases = [replace(case, run=tuple(working_days(case.path, first, last))) for case in cases]
    try:
        axes = [whatif.parse_vary(text) for text in vary or ()]
        sources = [case.read(case.run[0] if case.run else date) for case in cases]
        _warn(warning for source in sources for warning in source.case.warnings)
        axes += [whatif.parse_closures(close, sources)] if close else []
        variants = whatif.build_variants(sources, axes, is_run=bool(first))
        _warn(whatif.new_warnings(variants))
        for case, source in zip(cases, sources, strict=True):
            for day in case.run[1:]:  # so that a fault in the last day's rows is found before the first is solved
                whatif.build_variants([case.read(day)], axes, is_run=True)
            if case.repeats_its_orders(source.case.settings):
                _warn([f"The orders of {case.name} have no dates, so every day has the same ones."])
        if out is not None:
            out.mkdir(parents=True, exist_ok=True)  # fails before the search rather than after it
        comparison = compare_variants(variants, cases)
    except whatif.VariationError as error:
        raise Refusal(error) from None
    _warn(comparison.later_warnings)
    if json_path == "-":
        print(whatif.as_json(comparison))
        for note in comparison.notes():
            _log.info(note)
    else:
        print(whatif.as_text(comparison), flush=True)
        if json_path is not None:
            Path(json_path).write_text(whatif.as_json(comparison) + "\n", "utf-8")
    try:
        write_comparison(comparison, out or _USUAL_OUT)
    except OSError as error:
        if out is not None:
            raise
        _log.warning(f"{_USUAL_OUT} cannot be written ({error.strerror}). Name another folder with --out.")
    if len(comparison.outcomes) < len(variants):
        raise Failure(f"interrupted after {len(comparison.outcomes)} of {len(variants)} variants.")
    if len(comparison.dates) < (days := len({day for case in cases for day in case.run})):
        raise Failure(f"interrupted after {len(comparison.dates)} of {days} days.")
    if any(outcome.total.is_partial for outcome in comparison.outcomes):
        raise typer.Exit(PARTIAL)


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
