"""The steps of planning a day, as plain functions. The daily flow runs each as a Prefect task."""

import threading
from dataclasses import replace
from pathlib import Path
from typing import Literal

from fwdrev import auditor, solver
from fwdrev.ingest import has_date_column
from fwdrev.ledger import Archive, Revision, backlog_before, finish_interrupted, repeated_orders_day
from fwdrev.model import Case, Plan, Rerun
from fwdrev.model.rerun import BrokenWish
from fwdrev.network import Network

from ..console import clear_live_line
from ..errors import Failure, Refusal
from .fresh_cost import with_fresh_cost
from .late_inputs import read_when_whole
from .loading import read_day
from .progress import ProgressDisplay, announce_compile
from .request import Request


def ingest(request: Request) -> Case:
    finish_interrupted(request.out)  # first, because stock may carry over from the revision that it records
    if request.wait_until is None:
        case = read_day(request.folder, request.date, request.out)
    else:
        case = read_when_whole(request, request.wait_until)
    if not case.backlog.is_carried:
        case = replace(case, backlog=backlog_before(request.out, case.date))
    same_as = repeated_orders_day(request.out, case)
    if same_as and case.has_orders and not has_date_column(request.folder, "orders"):
        warning = f"The orders have no dates and are identical to those of {same_as}. Check that they are new."
        return replace(case, warnings=(*case.warnings, warning))
    return case


def matrices(case: Case) -> Network:
    return Network(case)


def solve(
    case: Case,
    network: Network,
    *,
    rerun: Rerun | None,
    time_limit_s: float | None,
    interrupt: threading.Event,
) -> Plan:
    if case.settings.cluster.scheduler and rerun is None:
        from ..cluster import solve_on_cluster

        return solve_on_cluster(case, time_limit_s=time_limit_s, interrupt=interrupt)
    if rerun is None:
        return solve_here(case, network, time_limit_s=time_limit_s, interrupt=interrupt)
    try:
        plan = solve_here(case, network, rerun=rerun, time_limit_s=time_limit_s, interrupt=interrupt)
    except BrokenWish as wish:
        is_remembered = wish.tour in rerun.previous.wishes.named_tours
        hint = f" --forget {wish.tour} takes back the earlier wishes for it." if is_remembered else ""
        raise Refusal(f"the wish cannot be met: {wish}{hint}") from wish
    left_s = (time_limit_s or case.settings.solver.time_limit_s) - plan.solve_seconds
    return with_fresh_cost(case, plan, rerun, left_s, interrupt)


def solve_here(
    case: Case,
    network: Network,
    *,
    interrupt: threading.Event,
    rerun: Rerun | None = None,
    time_limit_s: float | None = None,
    method: Literal["auto", "paper"] = "auto",
) -> Plan:
    solver.compile_kernels(announce_compile, with_trucks=case.has_truck_rules)
    try:
        return solver.solve(
            case,
            time_limit_s=time_limit_s,
            method=method,
            rerun=rerun,
            network=network,
            on_progress=ProgressDisplay(),
            interrupt=interrupt,
        )
    finally:
        clear_live_line()


def audit(case: Case, plan: Plan, rerun: Rerun | None) -> None:
    report = auditor.audit(case, plan, rerun)
    if not report.passed:
        broken = "".join(f"\n  {violation.rule}: {violation.message}" for violation in report.violations)
        raise Failure(f"the plan failed its audit and was not used. This is a fault in fwdrev.{broken}")


def render(case: Case, plan: Plan, *, last: Revision | None, draft: Path, assets: Path) -> str:
    """Writes the sheets, and returns in words what differs from the previous revision."""
    from fwdrev import dispatch  # not at the top: `fwdrev solve` makes no sheets

    previous, previous_case = (last.plan, last.read_inputs()) if last else (None, None)
    dispatch.render(case, plan, draft, previous=previous, previous_case=previous_case, assets=assets)
    return "" if previous is None else dispatch.changes_summary(case, previous, plan, previous_case=previous_case)


def compare(case: Case, plan: Plan, last: Revision) -> str:
    """What `render` returns, without any sheets."""
    from fwdrev import dispatch

    return dispatch.changes_summary(case, last.plan, plan, previous_case=last.read_inputs())


def publish(archive: Archive, case: Case, plan: Plan, *, command: str) -> Path:
    return archive.publish(case, plan, command)
