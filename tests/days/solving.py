"""What every plan from `solve` must satisfy, whatever the day."""

from collections import Counter

from fwdrev.auditor import audit
from fwdrev.model import Plan
from fwdrev.model.causes import MESSAGES, word
from fwdrev.solver import solve

TIME_LIMIT_S = 300  # a guard against a hang: these days end in proof
TRAFFIC_LIMIT_S = 0.2  # by the `work_clock`: in traffic a proof may take long, and with reloads may never come


def planned(case, rerun=None):
    plan = solve(case, time_limit_s=TRAFFIC_LIMIT_S if case.traffic else TIME_LIMIT_S, rerun=rerun)
    assert [str(violation) for violation in audit(case, plan, rerun).violations] == []
    assert audit(case, Plan.model_validate_json(plan.model_dump_json())).violations == ()
    endings = ("proof", "node_limit") if rerun and _is_narrowed(case, rerun) else ("proof",)
    assert plan.stopped_by in endings or case.traffic
    for exception in (*plan.unserved, *plan.shortfalls, *plan.short_lines, *plan.overflows):
        assert exception.message == word(exception.cause, exception.figures)
    for entry in plan.unserved:
        assert entry.reason == MESSAGES[entry.cause][0] != "time_limit"
    return plan


def _is_narrowed(case, rerun):
    """The price of a changed tour, wishes and the loading time are no part of any proof."""
    return case.settings.replan.change_cost or rerun.wishes.named_tours or rerun.loaded_min


def sequences(plan):
    return sorted([stop.customer for stop in tour.stops] for tour in plan.tours)


def stops_at(plan, customer):
    return [stop for tour in plan.tours for stop in tour.stops if stop.customer == customer]


def served(plan):
    return Counter(stop.customer for tour in plan.tours for stop in tour.stops)
