"""From a solution to the plan, claiming no more than was proven."""

import math

from ...model import Case, Plan, product_accounts
from ...model.accounts import overdrafts
from ...model.costs import cost_parts
from ...model.notes import with_notes
from ...model.plan import Status, StoppedBy, Target
from ...model.products import room_of
from ...model.progress import relative_gap
from ..problem.day import Day
from ..problem.solution import Solution
from ..runtime.deadline import Deadline
from ..runtime.tolerances import DECIMALS
from .explain import explain_overflows, explain_short_lines, explain_shortfalls, explain_unserved, still_short
from .tours import tours_and_trucks
from .trunk_trips import trunk_trips


def assemble(
    day: Day, solution: Solution, bound: float | None, stopped_by: StoppedBy, explaining: Deadline | None = None
) -> Plan:
    """`bound` is in the case's money. `stopped_by` is "proof" only if that meets the solution."""
    history = day.history
    tours, trucks = tours_and_trucks(day, solution)
    replenishments, recoveries = trunk_trips(day, solution)
    costs = [
        *(tour.cost for tour in tours),
        *(truck.cost for truck in trucks),
        *(trip.cost for trip in replenishments + recoveries),
    ]
    cost = round(math.fsum(costs), DECIMALS)
    plan = Plan(
        date=day.case.date,
        status="feasible",
        stopped_by=stopped_by,
        cost=cost,
        tours=tuple(tours),
        trucks=tuple(trucks),
        replenishments=replenishments,
        recoveries=recoveries,
        unserved=explain_unserved(day, solution, explaining or Deadline(math.inf)),
        cancellations=history.cancellations,
    )
    plan = plan.model_copy(update={"targets": _as_met(day.case, plan), "cost_parts": cost_parts(day.case, plan)})
    if day.rerun:
        remembered = {name: getattr(day.rerun, name) for name in ("now_min", "loaded_min", "setbacks", "wishes")}
        plan = plan.model_copy(update=remembered | {"overdrafts": overdrafts(day.case, plan)})
    exceptions = {
        "shortfalls": explain_shortfalls(day, solution, plan),
        "short_lines": explain_short_lines(day, solution, plan),
        "overflows": explain_overflows(day, solution, plan),
    }
    plan = still_short(day, plan.model_copy(update=exceptions))
    if bound is not None:
        bound = cost if stopped_by == "proof" else min(math.floor(bound * 10**DECIMALS) / 10**DECIMALS, cost)
    is_optimal = stopped_by == "proof" and bound is not None
    status: Status = "partial" if plan.has_exceptions else "optimal" if is_optimal else "feasible"
    verdict = {"status": status, "lower_bound": bound, "gap": relative_gap(cost, bound)}
    return with_notes(day.case, plan.model_copy(update=verdict))


def _as_met(case: Case, plan: Plan) -> tuple[Target, ...]:
    """The case's targets, each lowered to what the plan closes with."""
    if not case.targets:
        return ()
    accounts, met = product_accounts(case, plan), []
    for target in case.targets:
        account, yard = accounts.get((target.site, target.product)), target.max_empties
        closing = max(account.closing_full - account.brought_back, 0) if account else 0
        if yard is not None:
            empties = ((name, own.closing_empties) for (site, name), own in accounts.items() if site == target.site)
            yard = max(yard, room_of(empties, case.product_by_id if case.by_product else {}))
        met.append(target.model_copy(update={"quantity": min(target.quantity, closing), "max_empties": yard}))
    return tuple(met)
