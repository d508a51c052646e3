import datetime as dt
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import PARTIAL, Refusal
from ..startup import lasting_objects
from .options import CaseFolder, Date, JsonPath, Out, TimeLimit

if TYPE_CHECKING:
    from fwdrev.model import Case


class Method(StrEnum):
    auto = "auto"
    paper = "paper"


def solve(
    folder: CaseFolder,
    date: Date = None,
    time_limit: TimeLimit = None,
    method: Annotated[Method, typer.Option(help="auto is exact; paper is the method as published.")] = Method.auto,
    json_path: JsonPath = None,
    out: Out = None,
) -> None:
    """Solve and audit one day. Stores nothing."""
    with lasting_objects():
        from ..pipeline import solving
        from ..pipeline.interrupts import interrupt_on_ctrl_c
        from ..pipeline.summary import plan_lines, tour_lines, trucks_to_show
        from ..second_process import second_process

    with second_process() as second:
        loaded_case = second.start(partial(_load_case, folder, date, out))
        solving.load_solver()
        case = loaded_case()
    if method is Method.paper and (rules := ", and no ".join(case.rules_beyond_the_paper)):
        raise Refusal(f"the paper's method knows no {rules}. Leave out --method paper.")
    network = solving.matrices(case)
    with interrupt_on_ctrl_c() as interrupt:
        plan = solving.solve_here(case, network, time_limit_s=time_limit, interrupt=interrupt, method=method.value)
        solving.audit(case, plan, None)
        if json_path == "-":
            print(plan.model_dump_json(indent=2, ensure_ascii=True))
        elif json_path is None:
            print("\n".join([*tour_lines(case, plan), *plan_lines(plan, trucks_to_show(case, plan))]))
        else:
            Path(json_path).write_text(plan.model_dump_json(indent=2) + "\n", encoding="utf-8")
            print("\n".join(plan_lines(plan, trucks_to_show(case, plan))))
    if plan.status == "partial":
        raise typer.Exit(PARTIAL)


def _load_case(folder: Path, date: dt.date | None, out: Path | None) -> "Case":
    with lasting_objects():
        from ..pipeline.loading import load_case

    return load_case(folder, date, out)
