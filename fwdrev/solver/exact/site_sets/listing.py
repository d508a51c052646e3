"""From every tour of the day to every set of visits that a site can serve."""

import numpy as np

from ...runtime.arrays import Ints, ints, offsets
from ...runtime.deadline import Deadline
from ...runtime.tuning import MAX_PARTITIONS
from ..master.columns import Columns, joined
from ..master.formulation import Formulation
from .formulation import SiteSetFormulation
from .partitions import PARTITION, Partitions, SiteLimits, SiteTours, fill_partitions

_FIELD_BITS = 6  # for a count of up to 31 tours, and its guard
_FIELDS = 62 // _FIELD_BITS


def list_site_sets(
    of_tours: Formulation, tours: Columns, deadline: Deadline
) -> tuple[SiteSetFormulation, Columns] | None:
    """None if they are too many, or if a plant's tours and trunk trucks compete for its opening stock."""
    formulation = SiteSetFormulation(of_tours.problem, of_tours.goal, tours)
    if not formulation.can_be_exact:
        return None
    columns = []
    for site in np.unique(formulation.group_site[tours.group]).tolist():
        own = np.flatnonzero(formulation.group_site[tours.group] == site)
        if (partitions := _partitions(formulation, site, own, deadline)) is None:
            return None
        columns.append(formulation.add_site(site, partitions))
    return formulation, joined(columns)


def _partitions(formulation: SiteSetFormulation, site: int, own: Ints, deadline: Deadline) -> Partitions | None:
    problem, tours, members = formulation.problem, formulation.tours, formulation.members
    sets, deliver = tours.visited(problem.size)[:, 0], members @ problem.visits.deliver
    own = own[np.argsort(sets[own], kind="stable")]
    vehicle = formulation.group_vehicle[tours.group[own]]
    counted = [each for each in np.unique(vehicle).tolist() if problem.trucks[each] < problem.size]
    if len(counted) > _FIELDS:
        return None
    field = np.zeros(len(problem.trucks), np.int64)
    field[counted] = 1 << _FIELD_BITS * np.arange(len(counted))
    is_early = np.array([group.early for group in problem.groups])[tours.group[own]]
    is_reached = np.arange(len(members)) & ~np.bitwise_or.reduce(sets[own]) == 0
    is_supplied = any(lane.destination == site and not lane.recovers for lane in formulation.lanes)
    limits = SiteLimits(
        is_possible=formulation.may_be_served & is_reached & (is_supplied | (deliver <= problem.stocks.full[site])),
        early_load=int(problem.stocks.opening[site]),
        trucks=int(field[counted] @ problem.trucks[counted]),
        guards=int(field.sum()) << _FIELD_BITS - 1,
    )
    start = offsets(np.bincount(sets[own], minlength=len(members)))
    site_tours = SiteTours(start, tours.cost[own], ints(deliver[sets[own]] * is_early), field[vehicle])
    partitions = Partitions(np.zeros_like(start), np.zeros(MAX_PARTITIONS, PARTITION))
    if not fill_partitions(site_tours, limits, partitions, deadline.flag):
        deadline.check()
        return None
    found = partitions.found[: partitions.start[-1]].copy()
    found["tour"] = own[found["tour"]]
    return Partitions(partitions.start, found)
