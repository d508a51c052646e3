"""Arguments and options that several commands share."""

import datetime as dt
import math
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer


def parse_date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date. Write it as YYYY-MM-DD, such as 2026-12-22.") from None


def _parse_seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise typer.BadParameter(f"{text!r} is not a number of seconds above 0.")
    return seconds


def _parse_threads(text: str) -> int:
    from fwdrev.model.settings import MAX_THREADS

    with suppress(ValueError):
        if 1 <= int(text) <= MAX_THREADS:
            return int(text)
    raise typer.BadParameter(f"{text!r} is not a whole number from 1 to {MAX_THREADS}.")


def check_output_path(path: str | None) -> str | None:
    """Refuses before the search, not after it, a place where the result could not be written."""
    if path is not None and path != "-":
        if Path(path).is_dir():
            raise typer.BadParameter(f"{path} is a folder. Name a file, or - for standard output.")
        if not Path(path).parent.is_dir():
            raise typer.BadParameter(f"the folder {Path(path).parent} does not exist.")
    return path


CaseFolder = Annotated[Path, typer.Argument(metavar="CASE", help="The case folder.", show_default=False)]
Date = Annotated[
    dt.date | None,
    typer.Option(
        "--date",
        parser=parse_date,
        metavar="YYYY-MM-DD",
        help="The day to plan. Default: the only date in orders, else that in the settings, else tomorrow.",
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit", parser=_parse_seconds, metavar="SECONDS", help="Overrides time_limit_s of the settings."
    ),
]
Threads = Annotated[
    int | None,
    typer.Option(
        "--threads", parser=_parse_threads, metavar="N", help="Default: threads of any settings, else every core."
    ),
]
Out = Annotated[
    Path | None,
    typer.Option("--out", file_okay=False, metavar="DIR", help="Where plans are published. Default: CASE/plans."),
]
JsonPath = Annotated[
    str | None,
    typer.Option(
        "--json", callback=check_output_path, metavar="PATH|-", help="Write JSON to a file, or - to print it."
    ),
]
Direct = Annotated[bool, typer.Option("--direct", help="Run the same steps without Prefect.")]
Force = Annotated[bool, typer.Option("--force", help="Publish a new revision even if the inputs are the same.")]
FirstDay = Annotated[
    dt.date | None, typer.Option("--from", parser=parse_date, metavar="YYYY-MM-DD", help="The first of a run of days.")
]
LastDay = Annotated[
    dt.date | None, typer.Option("--to", parser=parse_date, metavar="YYYY-MM-DD", help="The last of a run of days.")
]
