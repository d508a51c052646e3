"""What it costs that a rerun changes little."""

import threading
from dataclasses import replace

from fwdrev.model import Case, Plan, Rerun
from fwdrev.model.settled import as_planned

_LEAST_S, _S_PER_STOP = 1.0, 0.01  # someone is waiting, and this is only for comparison
_SHARE_AFTER_A_HEAD_START = 0.4


def with_fresh_cost(
    case: Case, plan: Plan, rerun: Rerun, time_limit_s: float | None, interrupt: threading.Event
) -> Plan:
    """Searches briefly with no price on changes. What has left and what is wished for still hold."""
    from fwdrev.solver.options import Options
    from fwdrev.solver.revising import undone
    from fwdrev.solver.solving import solve_with

    case = as_planned(case, plan)  # with the same orders and targets, or the costs would not compare
    left_s = (time_limit_s or case.settings.solver.time_limit_s) - plan.solve_seconds
    settings, stops = case.settings, sum(len(tour.stops) for tour in plan.tours if not tour.frozen)
    if not (settings.replan.change_cost and stops) or left_s <= 0 or interrupt.is_set():
        return plan
    free = settings.model_copy(update={"replan": settings.replan.model_copy(update={"change_cost": 0})})
    limit_s = max(_LEAST_S, _S_PER_STOP * stops)
    if rerun == Rerun(rerun.previous):  # nothing holds it to the last plan, so it can start from the better one
        rerun, limit_s = Rerun(plan), limit_s * _SHARE_AFTER_A_HEAD_START
    fresh = solve_with(
        replace(case, settings=free), Options(is_brief=True), min(limit_s, left_s), rerun, interrupt=interrupt
    )
    if undone(case, fresh) != undone(case, plan):
        return plan
    return plan.model_copy(update={"fresh_cost": min(fresh.cost, plan.cost)})
