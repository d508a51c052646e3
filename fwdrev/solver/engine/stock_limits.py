"""The most that one tour can load, where a node's trunk trucks leave a site less than a truckful.

The stock rows limit only the sum, which a third of a full tour keeps as well as a whole small one.
"""

from collections import Counter

import numpy as np

from ..master.columns import Columns
from ..master.formulation import Formulation
from ..master.master import Master
from ..master.trunk_ranges import TrunkRanges
from ..pricing import Labeller
from ..runtime.arrays import Bools, Floats, floats, offsets
from ..runtime.technique import Rule, Technique
from .node import Node

LOAD_LIMITS = Technique("load_limits", Rule.OF_POOLED_DAYS | Rule.TRAFFIC)


def limit_loads(node: Node, master: Master, ranges: TrunkRanges) -> None:
    """Keep the node's pricing and columns to tours that their site can load."""
    most, problem = _most_by_group(master.formulation, ranges), master.problem
    if (most >= [problem.fleets[group.fleet].capacity for group in problem.groups]).all():
        return

    def too_large(columns: Columns) -> Bools:
        return np.asarray(np.diff(offsets(problem.visits.deliver[columns.visits])[columns.start]) > most[columns.group])

    if isinstance(node.pricer, Labeller):
        node.pricer.limit_deliveries(most)
    else:
        node.pricer.columns = node.pricer.columns.take(np.flatnonzero(~too_large(node.pricer.columns)))
    master.ban(too_large(master.columns))


def _most_by_group(formulation: Formulation, ranges: TrunkRanges) -> Floats:
    problem = formulation.problem
    trucks_in: list[Counter[int]] = [Counter() for _ in range(problem.site_count)]
    for lane in formulation.lanes:
        if not lane.recovers:
            trucks_in[lane.destination][lane.trips] += 1
            trucks_in[lane.origin][lane.trips] -= not problem.trunk.partial_loads
    most, truckload = floats([formulation.held(site) for site in range(problem.site_count)]), problem.trunk.capacity
    largest = max((fleet.capacity for fleet in problem.fleets), default=0)
    for site, signs in enumerate(trucks_in):
        least = most[site] + truckload * sum(min(sign, 0) * formulation.upper[trips] for trips, sign in signs.items())
        most[site] = most[site] + truckload * (ranges.most(signs) if signs else 0) if least < largest else np.inf
    early = [formulation.held(group.site, early=True) if group.early else np.inf for group in problem.groups]
    return floats(np.maximum(np.minimum(most[formulation.group_site], early), 0))
