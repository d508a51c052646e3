"""The steps of planning a day, as plain functions. The daily flow runs each as a Prefect task."""

import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from fwdrev.ledger import Archive, Revision, backlog_before, finish_interrupted, revisions_before
from fwdrev.model import Case, Plan, Rerun
from fwdrev.network import Network

from ..process.startup import lasting_objects
from .fresh_cost import with_fresh_cost
from .late_inputs import read_when_whole
from .loading import read_day
from .old_orders import with_old_orders_warned_of
from .request import Request
from .solving import solve_here


def ingest(request: Request) -> Case:
    finish_interrupted(request.out)  # first, because stock may carry over from the revision that it records
    if request.wait_until is None:
        case = read_day(request.folder, request.date, request.out)
    else:
        case = read_when_whole(request, request.wait_until)
    if not case.backlog.is_carried:
        case = replace(case, backlog=backlog_before(request.out, case.date))
    return with_old_orders_warned_of(request, case)


def solve(
    case: Case,
    network: Network,
    *,
    rerun: Rerun | None,
    time_limit_s: float | None,
    interrupt: threading.Event,
) -> Plan:
    if case.settings.cluster.scheduler and rerun is None:
        from .cluster import solve_on_cluster

        return solve_on_cluster(case, time_limit_s=time_limit_s, interrupt=interrupt)
    plan = solve_here(case, network, rerun=rerun, time_limit_s=time_limit_s, interrupt=interrupt)
    return plan if rerun is None else with_fresh_cost(case, plan, rerun, time_limit_s, interrupt)


def render(
    case: Case,
    plan: Plan,
    *,
    last: Revision | None,
    draft: Path,
    assets: Path,
    finished: Callable[[], Plan],
) -> str:
    """Writes the sheets, and returns in words what differs from the previous revision.

    `finished` waits for the plan with its `fresh_cost`, which of our templates only the last one shows.
    """
    with lasting_objects():
        from fwdrev import dispatch

    previous, previous_case = (last.plan, last.read_inputs()) if last else (None, None)
    shown = finished() if case.settings.report.templates else plan
    earlier = [(own.plan, own.read_inputs) for own in revisions_before(last)] if last else []
    dispatch.render(
        case,
        shown,
        draft,
        previous=previous,
        previous_case=previous_case,
        earlier=earlier,
        assets=assets,
        finished=finished,
    )
    return "" if previous is None else dispatch.changes_summary(case, previous, finished(), previous_case=previous_case)


def compare(case: Case, plan: Plan, last: Revision) -> str:
    """What `render` returns, without any sheets."""
    from fwdrev import dispatch

    return dispatch.changes_summary(case, last.plan, plan, previous_case=last.read_inputs())


def publish(archive: Archive, draft: Path, case: Case, plan: Plan, *, command: str) -> Path:
    return archive.publish(draft, case, plan, command)
