"""What a plan says of the duals before any program is solved: roughly where they lie, and how large they can be."""

from collections.abc import Sequence

import numpy as np

from ..problem.solution import Solution
from ..runtime.arrays import Floats, floats
from .formulation import Formulation
from .rows import SUM, Row, variable_terms

SHARED_ROW_PACE = 0.6  # of a visit's dual: that of a row which many visits share


def first_duals(formulation: Formulation, plan: Solution, share: float = 1.0) -> Floats:
    """A minute is worth a truck's wage and its part of the day cost. Each visit pays for its own service at the
    cheapest rate, and by the units handled for this `share` of what else its tour costs."""
    problem, duals = formulation.problem, np.zeros(len(formulation.rows))
    rates = np.zeros(len(problem.trucks))
    for vehicle, rows in formulation.truck_rows.items():
        wage, day_cost = formulation.cost[[rows.minutes[0], formulation.truck_counts[vehicle][0]]]
        if rows.beyond_least_pay is not None:
            more, truck = formulation.cost[rows.minutes[1]], formulation.truck_counts[vehicle][0]
            wage, day_cost = wage + more, day_cost + more * formulation.rows[rows.beyond_least_pay].variables[truck]
            duals[rows.beyond_least_pay] = -more
        rates[vehicle] = wage + day_cost / max(rows.longest_min, 1)
        duals[[rows.with_waiting, rows.within_shifts]] = -rates[vehicle], wage - rates[vehicle]
    least = np.full(problem.size, rates.max(initial=0))
    for fleet in problem.fleets:
        least[fleet.visits] = np.minimum(least[fleet.visits], rates[fleet.vehicle])
    own, units = least * problem.visits.service, problem.visits.units + 1
    for route in plan.routes:
        visits = list(route.visits)
        rest = route.cost + rates[problem.fleets[route.fleet].vehicle] * route.work - own[visits].sum()
        duals[visits] = own[visits] + share * rest * units[visits] / units[visits].sum()
    return duals


def paces(formulation: Formulation, rows: Sequence[Row], plan: Solution) -> Floats:
    """By row, the dual at which it would cost a usual visit as much as the visit does. A row without tours
    follows its variables."""
    size, work = formulation.problem.size, sum(route.work for route in plan.routes)
    per_visit = floats(
        [
            row.mean_weight + (abs(row.per_tour) * len(plan.routes) + row.per_measure[0] * work) / size
            if row.kind == SUM
            else 1
            for row in rows
        ]
    )
    pace = np.divide(plan.cost / size, per_visit, out=np.zeros_like(per_visit), where=per_visit > 0)
    pace[size:] *= SHARED_ROW_PACE
    (row_of, variable, weight), worth = variable_terms(rows), SHARED_ROW_PACE * formulation.cost
    np.add.at(worth, variable, pace[row_of] * np.abs(weight))
    of_variables = np.full(len(pace), np.inf)
    np.minimum.at(of_variables, row_of, worth[variable] / np.abs(weight))
    return np.where((per_visit == 0) & np.isfinite(of_variables), of_variables, pace)
