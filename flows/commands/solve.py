import datetime as dt
import json
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..process.errors import PARTIAL, Refusal
from ..process.startup import lasting_objects
from .options import CaseFolder, Date, JsonPath, Out, Threads, TimeLimit, check_output_path

if TYPE_CHECKING:
    from fwdrev.model import Case
    from fwdrev.solver.options import Options


class Method(StrEnum):
    auto = "auto"
    paper = "paper"


TracePath = Annotated[
    str | None,
    typer.Option(
        "--trace",
        callback=check_output_path,
        metavar="PATH|-",
        help="Write JSON that says which techniques ran, and each one's calls, time and gain.",
    ),
]
Without = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME", help="Switch a technique off, for diagnosis. The names may change in any release. Repeatable."
    ),
]


def solve(
    folder: CaseFolder,
    date: Date = None,
    time_limit: TimeLimit = None,
    method: Annotated[Method, typer.Option(help="auto is exact; paper is the method as published.")] = Method.auto,
    json_path: JsonPath = None,
    out: Out = None,
    threads: Threads = None,
    trace_path: TracePath = None,
    without: Without = None,
) -> None:
    """Solve and audit one day. Stores nothing."""
    if trace_path and json_path and Path(trace_path).resolve() == Path(json_path).resolve():
        raise Refusal("--json and --trace name the same place. Give each its own.")
    if method is Method.paper and (trace_path or without):
        raise Refusal("the paper's method has no techniques to trace or to switch off. Leave out --method paper.")
    with lasting_objects():
        from fwdrev.model.case import with_solver_options
        from fwdrev.model.settled import as_planned

        from ..pipeline import solving
        from ..pipeline.interrupts import interrupt_on_ctrl_c
        from ..pipeline.summary import driver_lines, plan_lines, tour_lines, trucks_to_show
        from ..process.second_process import second_process

    with second_process() as second:
        loaded_case = second.start(partial(_load_case, folder, date, out))
        solving.load_solver()
        case = loaded_case()
    if method is Method.paper and (rules := ", and no ".join(case.rules_beyond_the_paper)):
        raise Refusal(f"the paper's method knows no {rules}. Leave out --method paper.")
    case, options = with_solver_options(case, threads=threads), _options(method, without or [], trace_path)
    network = solving.matrices(case)
    with interrupt_on_ctrl_c() as interrupt:
        plan = solving.solve_here(case, network, time_limit_s=time_limit, interrupt=interrupt, options=options)
        solving.audit(case, plan, None)
        case = as_planned(case, plan)
        if trace_path and options and options.trace:
            _write(json.dumps({"techniques": options.trace.rows()}, indent=2), trace_path)
        if json_path == "-":
            print(plan.model_dump_json(indent=2, ensure_ascii=True))
        elif json_path is not None:
            _write(plan.model_dump_json(indent=2), json_path)
        if "-" not in (json_path, trace_path):
            tours = tour_lines(case, plan) if json_path is None else []
            print("\n".join([*tours, *plan_lines(plan, trucks_to_show(case, plan), driver_lines(case, plan))]))
    if plan.status == "partial":
        raise typer.Exit(PARTIAL)


def _options(method: Method, without: list[str], trace_path: str | None) -> "Options | None":
    from fwdrev.solver.options import Options
    from fwdrev.solver.runtime.trace import Trace
    from fwdrev.solver.strategy import NAMES

    if unknown := [name for name in without if name not in NAMES]:
        raise Refusal(f"--without {unknown[0]}: there is no such technique. There are {', '.join(sorted(NAMES))}.")
    options = Options(method.value, without=frozenset(without), trace=Trace() if trace_path else None)
    return None if options == Options() else options


def _write(text: str, path: str) -> None:
    if path == "-":
        print(text)
    else:
        Path(path).write_text(text + "\n", encoding="utf-8")


def _load_case(folder: Path, date: dt.date | None, out: Path | None) -> "Case":
    with lasting_objects():
        from ..pipeline.loading import load_case

    return load_case(folder, date, out)
