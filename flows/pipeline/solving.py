"""From a case to an audited plan. It needs no pandas, and Numba only once it solves."""

import threading
from typing import TYPE_CHECKING

from fwdrev import auditor
from fwdrev.model import Case, Plan, Rerun
from fwdrev.model.rerun import BrokenWish
from fwdrev.network import Network

from ..process.console import clear_live_line
from ..process.errors import Failure, Refusal
from ..process.startup import lasting_objects
from .progress import ProgressDisplay, report_compiling

if TYPE_CHECKING:
    from fwdrev.solver.options import Options


def load_solver() -> None:
    """Compiles nothing, so that bad input is not refused a minute late."""
    with lasting_objects():
        from fwdrev.solver.compiling import load_compiled_kernels

        load_compiled_kernels()


def matrices(case: Case) -> Network:
    return Network(case)


def solve_here(
    case: Case,
    network: Network | None,
    *,
    interrupt: threading.Event,
    rerun: Rerun | None = None,
    time_limit_s: float | None = None,
    options: "Options | None" = None,
) -> Plan:
    with lasting_objects():
        from fwdrev import solver
        from fwdrev.solver.solving import solve_with

    solver.compile_for(case, report=report_compiling)
    try:
        if options is not None:
            return solve_with(case, options, time_limit_s, rerun, network, ProgressDisplay(), interrupt)
        return solver.solve(
            case,
            time_limit_s=time_limit_s,
            rerun=rerun,
            network=network,
            on_progress=ProgressDisplay(),
            interrupt=interrupt,
        )
    except BrokenWish as wish:
        is_remembered = rerun and wish.tour in rerun.previous.wishes.named_tours
        hint = f" --forget {wish.tour} takes back the earlier wishes for it." if is_remembered else ""
        raise Refusal(f"the wish cannot be met: {wish}{hint}") from wish
    finally:
        clear_live_line()


def audit(case: Case, plan: Plan, rerun: Rerun | None) -> None:
    report = auditor.audit(case, plan, rerun)
    if not report.passed:
        broken = "".join(f"\n  {violation.rule}: {violation.message}" for violation in report.violations)
        raise Failure(f"the plan failed its audit and was not used. This is a fault in fwdrev.{broken}")
