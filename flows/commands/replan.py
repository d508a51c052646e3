import datetime as dt
from contextlib import nullcontext
from typing import Annotated, Any

import typer

from ..process.startup import lasting_objects
from .options import CaseFolder, Direct, Force, Out, Threads, TimeLimit, parse_date

Repeated = list[str] | None


def _repeatable(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{text} Repeatable.")


def replan(
    folder: CaseFolder,
    date: Annotated[dt.date, typer.Option(parser=parse_date, metavar="YYYY-MM-DD", help="The day to revise.")],
    now: Annotated[
        str | None,
        typer.Option(metavar="HH:MM", help="Trucks that left before this are kept. On the day itself: the clock."),
    ] = None,
    lock: Annotated[Repeated, _repeatable("TOUR", "Keep this tour as it is.")] = None,
    move: Annotated[Repeated, _repeatable("CUSTOMER=TOUR", "That tour serves the customer.")] = None,
    tour: Annotated[Repeated, _repeatable("TOUR=C1,C2,C3", "That tour serves just these, in this order.")] = None,
    held: Annotated[Repeated, _repeatable("TOUR", "It has not left, although its time has passed.")] = None,
    broken: Annotated[Repeated, _repeatable("TOUR[:N]", "Its truck is out for the day, after N stops.")] = None,
    left: Annotated[Repeated, _repeatable("TOUR", "It did leave as first planned, whatever was said.")] = None,
    off: Annotated[Repeated, _repeatable("DRIVER", "This driver, by id or name, is off for the day.")] = None,
    forget: Annotated[
        Repeated, _repeatable("CUSTOMER|TOUR|DRIVER", "Take back a --move, --tour, --broken or --off.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the changes, and publish nothing.")] = False,
    time_limit: TimeLimit = None,
    out: Out = None,
    direct: Direct = False,
    force: Force = False,
    threads: Threads = None,
) -> None:
    """Revise a published day after its inputs changed or something went wrong, altering as little as is sensible."""
    with lasting_objects():
        from ..pipeline.request import Request
        from ..pipeline.solving import load_solver
        from ..process.second_process import second_process

    with second_process(load_solver) if direct else nullcontext() as solver_process:
        with lasting_objects():
            from ..pipeline.loading import plans_folder
            from .running import run_requests

        request = Request(
            folder=folder,
            out=plans_folder(folder, out),
            date=date,
            time_limit_s=time_limit,
            threads=threads,
            force=force,
            replan=True,
            now=now,
            dry_run=dry_run,
        ).with_options(lock=lock, move=move, tour=tour, held=held, broken=broken, left=left, forget=forget, off=off)
        run_requests([request], direct=direct, solver_process=solver_process)
