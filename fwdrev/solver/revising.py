"""A rerun: settle what is being loaded and what is wished for, and search for the rest."""

import time
from collections import Counter
from collections.abc import Callable

from ..model import Case, Plan, Rerun
from ..model.products import room_of
from ..network import Network
from .problem.history import Pinned
from .rerun.pins import being_loaded, with_wished
from .rerun.wishes import unmet_wishes


def revise(case: Case, network: Network, rerun: Rerun, search: Callable[..., Plan], time_limit_s: float) -> Plan:
    """A tour that is being loaded stays as it is, unless more is served by holding it back."""
    started = time.monotonic()

    def left_s() -> float:
        return max(time_limit_s - (time.monotonic() - started), 0)

    loading = being_loaded(case, network, rerun)
    plan = _as_wished(case, network, rerun, loading, search, left_s() / (2 if loading.tours else 1))
    if loading.tours and plan.status == "partial" and plan.stopped_by != "interrupt":
        later = _as_wished(case, network, rerun, Pinned(), search, left_s())
        plan = min(plan, later, key=lambda own: undone(case, own))
    if plan.stopped_by == "proof" and (loading.tours or rerun.wishes.named_tours):
        plan = plan.model_copy(update={"stopped_by": "node_limit"})  # the proof took the pinned tours as given
    return plan.model_copy(update={"solve_seconds": round(time.monotonic() - started, 3)})


def undone(case: Case, plan: Plan) -> list[int]:
    """The aims that come before cost, in their order."""
    units = Counter[int]()
    for entry in plan.unserved:
        units[case.customer_by_id[entry.customer].priority] += entry.deliver + entry.collect
    for line in plan.short_lines:
        units[case.customer_by_id[line.customer].priority] += room_of(
            [(line.product, line.quantity)], case.products_of(line.customer)
        )
    priorities = sorted({customer.priority for customer in case.customers}, reverse=True)
    empties = sum(own.quantity for own in plan.shortfalls) + sum(own.quantity for own in plan.overflows)
    return [*(units[priority] for priority in priorities), empties]


def _as_wished(
    case: Case, network: Network, rerun: Rerun, loading: Pinned, search: Callable[..., Plan], time_limit_s: float
) -> Plan:
    """A tour that has its moved customers already is left to the search, so that it can take others too, unless
    the search takes one of them away."""
    started, wishes = time.monotonic(), rerun.wishes
    firm = {*wishes.tours, *unmet_wishes(wishes, rerun.previous.tours, set(wishes.moves))}
    pinned = with_wished(case, network, rerun, loading, firm)
    plan = search(rerun=rerun, pinned=pinned, time_limit_s=time_limit_s / (1 if firm >= wishes.named_tours else 2))
    due = {entry.customer for entry in plan.unserved}
    due.update(stop.customer for tour in plan.tours if not tour.frozen for stop in tour.stops)
    if unmet_wishes(wishes, plan.tours, due) <= {tour.id for tour in plan.tours if tour.frozen}:
        return plan
    pinned = with_wished(case, network, rerun, loading, wishes.named_tours)
    return search(rerun=rerun, pinned=pinned, time_limit_s=max(time_limit_s - (time.monotonic() - started), 0))
