"""On a day short of stock, a site must clear nearly all that it holds and receives. That takes whole tours.

The cuts come from mixed-integer rounding, by the site's largest truck.
"""

import math

from ..master.formulation import Formulation
from ..master.rows import Row
from ..master.support import MIN_VIOLATION, Support
from ..runtime.technique import Rule, Technique

CLEARANCE_CUTS = Technique("clearance_cuts", Rule.OF_POOLED_DAYS | Rule.TRAFFIC)


def clearance_cuts(support: Support) -> list[Row]:
    formulation, cuts = support.formulation, []
    if math.isfinite(formulation.most_left_over):
        for site, tours in enumerate(support.tours_by(formulation.group_site).tolist()):
            if (cut := _cut_on(formulation, site)) is not None:
                trips = sum(weight * support.variables[variable] for variable, weight in cut.variables.items())
                cuts += [cut] * bool(tours + trips < cut.lower - MIN_VIOLATION)
    return cuts


def _cut_on(formulation: Formulation, site: int) -> Row | None:
    problem = formulation.problem
    room = max((fleet.capacity for fleet in problem.fleets if fleet.site == site), default=0)
    lanes = [lane for lane in formulation.lanes if not lane.recovers and site in (lane.origin, lane.destination)]
    if not room or (lanes and problem.trunk.partial_loads):
        return None
    full_tours, rest = divmod(int(formulation.held(site) - formulation.most_left_over), room)
    if not rest:
        return None
    variables = {}
    for lane in lanes:
        whole, part = divmod(problem.trunk.capacity * (1 if lane.origin == site else -1), room)
        variables[lane.trips] = whole + min(part / rest, 1)
    return Row(per_tour=1, groups=formulation.at_site(site), variables=variables, lower=full_tours + 1, is_cut=True)
