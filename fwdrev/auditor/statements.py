"""The rules for what a plan says of itself: its names, figures and claims."""

import math
from collections import Counter
from collections.abc import Iterator

from ..model import Cancellation, Stop, Unserved
from ..model.settings import MAX_QUANTITY
from .evidence import Evidence, figure, is_quantity
from .tolerances import TOLERANCE_KM, TOLERANCE_MIN, TOLERANCE_MONEY

_TOLERANCE_GAP = 1e-4
_PROOF_SHARE = 1e-6  # of the cost: the precision of the linear programs behind a bound


def ids(evidence: Evidence) -> Iterator[str]:
    """Tours and trucks have distinct ids, and every site and customer is in the case, except where frozen."""
    case, plan = evidence.case, evidence.plan
    for noun, records in (("tours", plan.tours), ("trucks", plan.trucks)):
        for name, count in Counter(record.id for record in records).items():
            if count > 1:
                yield f"{count} {noun} have the id {name}."
    sites = [(f"Tour {tour.id}", tour.site) for tour in evidence.new_tours]
    sites += [("A shortfall", shortfall.site) for shortfall in plan.shortfalls]
    sites += [("An overflow", overflow.site) for overflow in plan.overflows]
    sites += [("A short line", line.site) for line in plan.short_lines if line.site]
    for subject, trips in (("A replenishment", plan.replenishments), ("A recovery", plan.recoveries)):
        sites += [(subject, end) for trip in trips if not trip.frozen for end in (trip.origin, trip.destination)]
    customers = [(f"Tour {tour.id}", stop.customer) for tour in evidence.new_tours for stop in tour.stops]
    customers += [("An unserved entry", entry.customer) for entry in plan.unserved]
    customers += [("A short line", line.customer) for line in plan.short_lines]
    for noun, mentions, known in (("site", sites, case.site_by_id), ("customer", customers, case.customer_by_id)):
        for subject, name in mentions:
            if name not in known:
                yield f"{subject} names the {noun} {name}, which is not in the case."


def quantities(evidence: Evidence) -> Iterator[str]:
    """No quantity is negative or past the limit, and an exception is of at least one unit or item."""
    plan = evidence.plan
    records: list[Stop | Unserved | Cancellation] = [stop for tour in plan.tours for stop in tour.stops]
    records += [*plan.unserved, *plan.cancellations]
    for record in records:
        for units in (record.deliver, record.collect):
            if not is_quantity(units):
                yield f"{record.customer} is listed with {units} units; a quantity lies between 0 and {MAX_QUANTITY}."
        for line in (line for line in record.lines if min(line.deliver, line.collect) < 0):
            yield f"{record.customer} is listed with {min(line.deliver, line.collect)} items of {line.product}."
    for shortfall in plan.shortfalls:
        if shortfall.quantity <= 0:
            yield f"{shortfall.site} is listed with a shortfall of {shortfall.quantity}, which is none."
    for overflow in (overflow for overflow in plan.overflows if overflow.quantity <= 0):
        yield f"{overflow.site} is listed with an overflow of {overflow.quantity}, which is none."
    for short in (short for short in plan.short_lines if short.quantity <= 0):
        yield f"{short.customer} is listed with a short line of {short.quantity}, which is none."


def roster(evidence: Evidence) -> Iterator[str]:
    """A truck keeps to one site and type. Where it is listed, its entry says what its tours say."""
    named = {tour.truck for tour in evidence.plan.tours}
    for idle in (truck for truck in evidence.plan.trucks if truck.id not in named):
        yield f"Truck {idle.id} is listed, but no tour names it."
    for day in evidence.truck_days:
        first, truck, run = day.tours[0], day.listed, tuple(tour.id for tour in day.tours)
        for tour in (tour for tour in day.tours if (tour.site, tour.vehicle_type) != day.kind):
            yield f"{day} runs tours {first.id} and {tour.id}, which differ in site or type of truck."
        if truck is None:
            continue
        if (truck.site, truck.vehicle_type) != day.kind:
            yield f"{day} is listed with another site or type than its tour {first.id} has."
        if truck.tours != run:
            yield f"{day} lists {', '.join(truck.tours) or 'no tours'}, but runs {', '.join(run)}."
        if max(abs(truck.start_min - day.start_min), abs(truck.end_min - day.end_min)) > TOLERANCE_MIN:
            yield (
                f"{day} states a day from minute {figure(truck.start_min)} to {figure(truck.end_min)},"
                f" but its tours run from {figure(day.start_min)} to {figure(day.end_min)}."
            )


def cost(evidence: Evidence) -> Iterator[str]:
    """The stated km and costs are the true ones."""
    for drive in evidence.drives:
        tour = drive.tour
        if math.isfinite(drive.km) and abs(tour.km - drive.km) > TOLERANCE_KM:
            yield f"Tour {tour.id} states {figure(tour.km)} km, but runs {figure(drive.km)}."
        if _differ(tour.cost, drive.cost):
            yield f"Tour {tour.id} states a cost of {figure(tour.cost)}, but costs {figure(drive.cost)}."
    for day in evidence.truck_days:
        if day.listed is not None and _differ(day.listed.cost, true := evidence.cost_of(day)):
            yield f"{day} states a cost of {figure(day.listed.cost)}, but costs {figure(true)}."
    for haul in evidence.hauls:
        if _differ(haul.trip.cost, haul.cost):
            yield f"{haul} states a cost of {figure(haul.trip.cost)}, but costs {figure(haul.cost)}."
    if _differ(evidence.plan.cost, evidence.cost):
        yield f"The plan states a cost of {figure(evidence.plan.cost)}, but costs {figure(evidence.cost)}."


def cost_parts(evidence: Evidence) -> Iterator[str]:
    """If the plan sets its cost apart, each part is true."""
    if (plan := evidence.plan).cost_parts is None:
        return
    true = Counter[str]()
    for day in evidence.truck_days:
        true.update(day.pay | {"strangers": evidence.price_of_strangers(day)})
    for name in ("tours", "replenishments", "recoveries"):
        true[name] = sum(record.cost for record in getattr(plan, name))
    for name, stated in plan.cost_parts:
        if _differ(stated, true[name]):
            yield f"The plan states {figure(stated)} of its cost for {name}, but that is {figure(true[name])}."


def status(evidence: Evidence) -> Iterator[str]:
    """`partial` goes with exceptions, and `optimal` with a lower bound that meets the cost."""
    plan = evidence.plan
    if plan.has_exceptions:
        if plan.status != "partial":
            yield f"The plan has exceptions, so its status must be partial, not {plan.status}."
    elif plan.status == "partial":
        yield "The status is partial, but nothing is unserved or short."
    unproven = TOLERANCE_MONEY + _PROOF_SHARE * evidence.cost
    if plan.status == "optimal" and (plan.lower_bound is None or evidence.cost - plan.lower_bound > unproven):
        yield f"The status is optimal, but no lower bound meets the cost of {figure(evidence.cost)}."


def bound(evidence: Evidence) -> Iterator[str]:
    """A lower bound is not above the cost, and the gap follows from the two."""
    plan = evidence.plan
    if plan.lower_bound is None:
        if plan.gap is not None:
            yield "The plan states a gap without a lower bound."
        return
    if plan.lower_bound > evidence.cost and _differ(plan.lower_bound, evidence.cost):
        yield f"The lower bound, {figure(plan.lower_bound)}, is above the cost, {figure(evidence.cost)}."
    gap = max(0.0, (plan.cost - plan.lower_bound) / plan.cost) if plan.cost else 0.0
    if plan.gap is not None and abs(plan.gap - gap) > _TOLERANCE_GAP:
        yield f"The plan states a gap of {plan.gap:g}, but its cost and lower bound give {gap:g}."


def _differ(stated: float, true: float) -> bool:
    return not math.isclose(stated, true, rel_tol=1e-12, abs_tol=TOLERANCE_MONEY)
