"""The rules of a valid plan. Each is a function that yields one sentence per breach, and lends the breach its name."""

from collections.abc import Callable, Iterator

from ..model import Case, Plan, Rerun
from ..model.settled import as_planned
from .bills import amount_due, order_ids
from .breaks import rest_break, work_without_rest
from .days_ahead import deferred, targets
from .drivers import driver, drivers_shift
from .evidence import Evidence
from .history import cancellations, cancelled_lines, frozen, now, trucks_out
from .products import lines, room, stated_weight, weight
from .report import AuditReport, Violation
from .short_lines import fair_shares, short_lines, short_needed
from .statements import bound, cost, cost_parts, ids, quantities, roster, status
from .stocks import depot_stock, empties, late_production, opening_stock, overdrafts, plant_stock, yard
from .tours import access, horizon, load, opening_hours, reach, round_trip, site_hours, timing, window
from .trucks import fleet, longest_shift, max_km, max_stops, reload, shift, tours_per_truck
from .trunks import backhaul, empties_taken, pallets, spare_room, spare_stock, trunk, trunk_count, trunk_lines
from .visits import visit
from .wishes import breakdowns, loading, wishes

RULES: tuple[Callable[[Evidence], Iterator[str]], ...] = (
    ids,
    quantities,
    visit,
    lines,
    room,
    stated_weight,
    round_trip,
    reach,
    access,
    load,
    weight,
    timing,
    window,
    opening_hours,
    site_hours,
    horizon,
    roster,
    fleet,
    tours_per_truck,
    reload,
    shift,
    longest_shift,
    rest_break,
    work_without_rest,
    max_km,
    max_stops,
    driver,
    drivers_shift,
    trunk,
    trunk_lines,
    pallets,
    trunk_count,
    backhaul,
    empties_taken,
    spare_room,
    spare_stock,
    plant_stock,
    opening_stock,
    late_production,
    depot_stock,
    overdrafts,
    empties,
    yard,
    short_lines,
    short_needed,
    fair_shares,
    targets,
    deferred,
    frozen,
    trucks_out,
    now,
    loading,
    breakdowns,
    wishes,
    cancellations,
    cancelled_lines,
    order_ids,
    amount_due,
    cost,
    cost_parts,
    status,
    bound,
)


def audit(case: Case, plan: Plan, rerun: Rerun | None = None) -> AuditReport:
    """Cost a plan and list every rule that it breaks.

    Without `rerun`, the plan's own word is taken for which tours are frozen.
    """
    evidence = Evidence(as_planned(case, plan), plan, rerun)
    violations = tuple(Violation(rule.__name__, message) for rule in RULES for message in rule(evidence))
    return AuditReport(evidence.cost, violations)
