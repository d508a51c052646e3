import datetime as dt
from typing import Annotated

import typer

from .options import CaseFolder, Direct, Force, Out, TimeLimit, parse_date


def replan(
    folder: CaseFolder,
    date: Annotated[dt.date, typer.Option(parser=parse_date, metavar="YYYY-MM-DD", help="The day to revise.")],
    now: Annotated[
        str | None,
        typer.Option(metavar="HH:MM", help="Trucks that left before this are kept. On the day itself: the clock."),
    ] = None,
    lock: Annotated[list[str] | None, typer.Option(metavar="TOUR", help="Keep this tour as it is. Repeatable.")] = None,
    time_limit: TimeLimit = None,
    out: Out = None,
    direct: Direct = False,
    force: Force = False,
) -> None:
    """Revise a published day after its inputs changed, altering as little as is sensible."""
    from ..pipeline.loading import plans_folder
    from ..pipeline.request import Request
    from .running import run_requests

    request = Request(
        folder=folder,
        out=plans_folder(folder, out),
        date=date,
        time_limit_s=time_limit,
        force=force,
        replan=True,
        now=now,
        locked=tuple(lock or ()),
    )
    run_requests([request], direct=direct)
