"""A plan in a few lines, for the terminal, the run's page in Prefect and notifications."""

from fwdrev.model import Plan
from fwdrev.model.settings import DaySettings

from .request import Outcome

_MOST_EXCEPTIONS = 20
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
    return f"{plan.date}: {plan.status}, cost {plan.cost:,.2f}{bound}{gap}{_STOPPED_BY[plan.stopped_by]}"


def plan_lines(plan: Plan) -> list[str]:
    exceptions = [
        *(
            f"Unserved: {left.customer}, {left.deliver:,} to deliver and {left.collect:,} to collect. {left.message}"
            for left in plan.unserved
        ),
        *(f"Shortfall: {short.site}, {short.quantity:,} empties. {short.message}" for short in plan.shortfalls),
    ]
    if len(exceptions) > _MOST_EXCEPTIONS:
        exceptions[_MOST_EXCEPTIONS:] = [f"... and {len(exceptions) - _MOST_EXCEPTIONS:,} more; the JSON lists all."]
    totals = (
        f"{_count(len(plan.tours), 'tour', 'tours')} of {sum(tour.km for tour in plan.tours):,.1f} km in all,"
        f" {_count(len(plan.replenishments), 'replenishment', 'replenishments')},"
        f" {_count(len(plan.recoveries), 'recovery', 'recoveries')}; solved in {plan.solve_seconds:.1f} s"
    )
    linear = [] if plan.linear_solution is None else [f"Linear solution {plan.linear_solution:,.2f} (not a bound)"]
    return [headline(plan), totals, *linear, *exceptions, *plan.notes]


def tour_lines(plan: Plan, day: DaySettings) -> list[str]:
    width = max((len(tour.id) for tour in plan.tours), default=0)
    tours = [
        f"{tour.id:<{width}}  {day.clock(tour.depart_min)}-{day.clock(tour.return_min)}  {tour.km:6.1f} km"
        f"  {' > '.join(stop.customer for stop in tour.stops)}"
        for tour in plan.tours
    ]
    trunk_trips = [
        f"{kind} {trip.origin} > {trip.destination}: {trip.quantity:,}"
        for kind, trips in (("Replenishment", plan.replenishments), ("Recovery", plan.recoveries))
        for trip in trips
    ]
    return [*tours, *trunk_trips]


def outcome_lines(outcome: Outcome) -> list[str]:
    number = outcome.plan.revision
    unchanged = f"Nothing new: revision {number} was planned from the same inputs. --force plans again."
    return [
        *plan_lines(outcome.plan),
        *outcome.changes.splitlines(),
        f"Published revision {number}." if outcome.is_new else unchanged,
        f"Sheets: {outcome.folder / 'index.html'}",
    ]


def _count(number: int, one: str, several: str) -> str:
    return f"{number:,} {one if number == 1 else several}"
