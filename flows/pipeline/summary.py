"""A plan in a few lines, for the terminal, the run's page in Prefect and notifications."""

from collections.abc import Iterator, Sequence

from fwdrev.model import Case, Driver, Plan, ShortLine, TrunkTrip
from fwdrev.model.measure import Measure
from fwdrev.model.plan import Overdraft, Shortfall
from fwdrev.model.settings import DaySettings
from fwdrev.model.truck_figures import TruckDay, TruckFigures, truck_days, truck_figures

from .request import Outcome

_MOST_EXCEPTIONS = 20
_MOST_SCARCE = 10  # products at a site
_MOST_NAMED = 5
_MOST_DRIVERS = 20
_STOPPED_BY = {
    "proof": "",
    "time_limit": ", stopped at the time limit",
    "interrupt": ", interrupted",
    "node_limit": ", stopped at the limit of its search",
    "gap": ", stopped at the gap asked for",
}


def headline(plan: Plan) -> str:
    bound = "" if plan.lower_bound is None or plan.status == "optimal" else f", lower bound {plan.lower_bound:,.2f}"
    gap = f", gap {plan.gap:.2%}" if bound and plan.gap is not None else ""
    gap += " among plans that do as much" * (bool(gap) and plan.status == "partial" and plan.stopped_by != "proof")
    return f"{plan.date}: {plan.status}, cost {plan.cost:,.2f}{bound}{gap}{_STOPPED_BY[plan.stopped_by]}"


def trucks_to_show(case: Case, plan: Plan) -> TruckFigures | None:
    return truck_figures(case, plan) if case.has_truck_rules else None


def driver_lines(case: Case, plan: Plan) -> tuple[str, ...]:
    if not case.drivers:
        return ()
    days = sorted(truck_days(case, plan), key=lambda day: day.id)
    driving = {day.driver.id for day in days if day.driver}
    others = [driver for _, driver in sorted(case.driver_by_id.items()) if driver.off or driver.id not in driving]
    lists = {
        "Drivers": [f"{_name(day.driver)} {day.out_min / 60:.1f} h" for day in days if day.driver],
        "Not needed": [_name(driver) for driver in others if not driver.off],
        "Off": [_name(driver) for driver in others if driver.off],
    }
    return tuple(f"{label}: {_named(names, _MOST_DRIVERS)}" for label, names in lists.items() if names)


def plan_lines(plan: Plan, trucks: TruckFigures | None = None, drivers: Sequence[str] = ()) -> list[str]:
    measure = Measure(plan.room_step)
    text = measure.text
    exceptions = [
        *(
            f"Unserved: {left.customer}, {text(left.deliver)} to deliver and {text(left.collect)} to collect."
            f" {left.message}"
            for left in plan.unserved
        ),
        *(_shortfall_line(short, measure) for short in plan.shortfalls),
        *(_overdraft_line(own, measure) for own in plan.overdrafts),
    ]
    overflows = [f"Overflow: {over.site}, {text(over.quantity)} empties. {over.message}" for over in plan.overflows]
    exceptions = [
        *_at_most(_MOST_EXCEPTIONS, exceptions),
        *_at_most(_MOST_SCARCE, list(_scarcity_lines(plan))),
        *_at_most(_MOST_EXCEPTIONS, overflows),
    ]
    totals = (
        f"{_count(len(plan.tours), 'tour', 'tours')} of {sum(tour.km for tour in plan.tours):,.1f} km in all,"
        f" {_count(len(plan.replenishments), 'replenishment', 'replenishments')},"
        f" {_count(len(plan.recoveries), 'recovery', 'recoveries')}; solved in {plan.solve_seconds:.1f} s"
    )
    linear = [] if plan.linear_solution is None else [f"Linear solution {plan.linear_solution:,.2f} (not a bound)"]
    fleet = list(_fleet_lines(plan, trucks)) if trucks else []
    return [headline(plan), totals, *fleet, *drivers, *linear, *exceptions, *_lines_ahead(plan), *plan.notes]


def tour_lines(case: Case, plan: Plan) -> list[str]:
    day, width = case.settings.day, max((len(tour.id) for tour in plan.tours), default=0)
    line_of = {
        tour.id: f"{tour.id:<{width}}  {day.clock(tour.depart_min)}-{day.clock(tour.return_min)}  {tour.km:6.1f} km"
        f"  {' > '.join(stop.customer for stop in tour.stops)}"
        for tour in plan.tours
    }
    tours = list(line_of.values())
    if case.has_truck_rules:
        trucks = sorted(truck_days(case, plan), key=lambda truck: (truck.site, len(truck.id), truck.id))
        tours = [
            line
            for truck in trucks
            for line in (_truck_line(truck, day), *(f"  {line_of[tour.id]}" for tour in truck.tours))
        ]
    trunk_trips = [
        _trunk_line("Backhaul" if trip.backhaul else kind, trip, case.settings.measure)
        for kind, trips in (("Replenishment", plan.replenishments), ("Recovery", plan.recoveries))
        for trip in trips
    ]
    return [*tours, *trunk_trips]


def outcome_lines(outcome: Outcome) -> list[str]:
    number = outcome.plan.revision
    unchanged = f"Nothing new: revision {number} was planned from the same inputs. --force plans again."
    lines = [*plan_lines(outcome.plan, outcome.trucks, outcome.drivers), *outcome.changes.splitlines()]
    if outcome.is_dry_run:
        return [*lines, "Dry run: nothing is published."]
    verdict = f"Published revision {number}." if outcome.is_new else unchanged
    return [*lines, verdict, f"Sheets: {outcome.folder / 'index.html'}"]


def _at_most(most: int, lines: list[str]) -> list[str]:
    return lines if len(lines) <= most else [*lines[:most], f"... and {len(lines) - most:,} more; the JSON lists all."]


def _scarcity_lines(plan: Plan) -> Iterator[str]:
    """One for each site and product, since hundreds of short lines may share a remedy. The greatest lack first."""
    text = Measure(plan.room_step).text
    scarce: dict[tuple[str, str], list[ShortLine]] = {}
    for short in sorted(plan.short_lines, key=lambda short: -short.quantity):
        scarce.setdefault((short.site, short.product), []).append(short)
    for lines in sorted(scarce.values(), key=lambda lines: -sum(short.quantity for short in lines)):
        first, missing = lines[0], sum(short.quantity for short in lines)
        whom = _named([f"{short.customer} {text(short.quantity, short.product)}" for short in lines])
        where = f" at {first.site}" if first.site else ""
        goods = f"× {first.product}" if first.product else "units"
        yield (
            f"Short: {text(missing, first.product)} {goods}{where},"
            f" for {_count(len(lines), 'customer', 'customers')} ({whom}). {first.message}"
        )


def _lines_ahead(plan: Plan) -> Iterator[str]:
    """Only the first day on which a site lacks something, since the later ones mostly follow from it."""
    if plan.deferred:
        whom = _named([f"{each.customer} by {each.latest_date}" for each in plan.deferred])
        units = Measure(plan.room_step).figure(sum(each.deliver for each in plan.deferred))
        yield f"Left for later: {_count(len(plan.deferred), 'order', 'orders')} of {units:,} units ({whom})."
    lacks: dict[tuple[str, str, str], str] = {}
    for day in sorted(plan.outlook, key=lambda day: day.date):
        for lack in day.runs_out:
            lacks.setdefault((day.site, lack.product, lack.cause), f"Outlook: {lack.message}")
    yield from _at_most(_MOST_SCARCE, list(lacks.values()))
    if plan.outlook and not lacks:
        yield f"Outlook: nothing is expected to run out by {max(day.date for day in plan.outlook)}."


def _shortfall_line(short: Shortfall, measure: Measure) -> str:
    of_product = f" of {short.product}" if short.product else ""
    return (
        f"Shortfall: {short.site}, {measure.text(short.quantity, short.product)} empties{of_product}. {short.message}"
    )


def _overdraft_line(own: Overdraft, measure: Measure) -> str:
    quantity = measure.text(own.quantity, own.product)
    return f"Negative stock: {own.site} lacks {quantity} {own.product or 'units'} that kept trucks take."


def _trunk_line(kind: str, trip: TrunkTrip, measure: Measure) -> str:
    lines = sorted(trip.lines, key=lambda line: -line.quantity)
    load = _named([f"{line.product} {measure.text(line.quantity, line.product)}".lstrip() for line in lines])
    return f"{kind} {trip.origin} > {trip.destination}: {measure.text(trip.quantity)}" + (f" ({load})" if load else "")


def _named(names: list[str], most: int = _MOST_NAMED) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def _name(driver: Driver) -> str:
    return "".join(sign if sign.isprintable() else " " for sign in driver.name or driver.id)


def _fleet_lines(plan: Plan, trucks: TruckFigures) -> Iterator[str]:
    strangers = plan.cost_parts.strangers if plan.cost_parts else 0
    overtime = f" and {trucks.overtime_hours:,.1f} h overtime" if round(trucks.overtime_hours * 60) else ""
    yield (
        f"{_count(trucks.trucks, 'truck', 'trucks')}, paid for {trucks.paid_hours:,.1f} h,"
        f" of which {trucks.waiting_hours:,.1f} h waiting{overtime};"
        f" day costs and wages {trucks.cost - strangers:z,.2f}"
    )
    if trucks.usual_share is not None:
        usual = f"{trucks.regular_visits - trucks.stranger_visits:,} of {trucks.regular_visits:,}"
        price = f"; the others are priced at {strangers:,.2f}" if strangers else ""
        yield f"Visits by the usual driver: {usual} ({trucks.usual_share:.0%}){price}"


def _truck_line(truck: TruckDay, day: DaySettings) -> str:
    kind = f" ({truck.vehicle_type})" if truck.vehicle_type else ""
    rest = f", break {day.clock(truck.rest.start_min)}-{day.clock(truck.rest.end_min)}" if truck.rest else ""
    waiting = f", waiting {truck.waiting_min:,.0f} min" if round(truck.waiting_min) else ""
    overtime = f", overtime {truck.overtime_min:,.0f} min" if round(truck.overtime_min) else ""
    driver = f", {_name(truck.driver)}" if truck.driver and truck.driver.name else ""
    hours = f"{day.clock(truck.start_min)}-{day.clock(truck.end_min)}"
    return f"Truck {truck.id}{kind}{driver}: {hours}{rest}{waiting}{overtime}"


def _count(number: int, one: str, several: str) -> str:
    return f"{number:,} {one if number == 1 else several}"
