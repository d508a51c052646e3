"""The most that one tour can load, where a node's trunk trucks leave a site less than a truckful.

The stock rows limit only the sum, which a third of a full tour keeps as well as a whole small one.
"""

import numpy as np

from ..runtime import highs
from ..runtime.arrays import Bools, Floats, floats, ints, offsets
from ..runtime.deadline import Deadline
from ..runtime.tolerances import WHOLE
from .master.columns import Columns
from .master.master import Master
from .node import Node
from .pricing import Labeller


def limit_loads(node: Node, master: Master, deadline: Deadline) -> None:
    """Keep the node's pricing and columns to tours that their site can load."""
    most, problem = _most_by_group(master, deadline), master.problem
    if (most >= [problem.fleets[group.fleet].capacity for group in problem.groups]).all():
        return

    def too_large(columns: Columns) -> Bools:
        return np.asarray(np.diff(offsets(problem.visits.deliver[columns.visits])[columns.start]) > most[columns.group])

    if isinstance(node.pricer, Labeller):
        node.pricer.limit_deliveries(most)
    else:
        node.pricer.columns = node.pricer.columns.take(np.flatnonzero(~too_large(node.pricer.columns)))
    master.ban(too_large(master.columns))


def _most_by_group(master: Master, deadline: Deadline) -> Floats:
    formulation, problem = master.formulation, master.problem
    model, trips = highs.new_model(presolve="off"), set(formulation.trip_variables.tolist())
    highs.add_variables(model, np.zeros(len(formulation.upper)), formulation.upper)
    for row in master.rows[len(formulation.rows) :]:
        if row.variables and row.variables.keys() <= trips and not len(row.visits) and not row.counts_tours:
            highs.add_row(model, row.lower, row.upper, row.variables)
    trucks_in = np.zeros((problem.site_count, len(formulation.upper)))
    for lane in formulation.lanes:
        if not lane.recovers:
            trucks_in[lane.destination, lane.trips] += 1
            trucks_in[lane.origin, lane.trips] -= not problem.trunk.partial_loads
    full, truckload = floats(problem.stocks.full), problem.trunk.capacity
    least = full + truckload * np.minimum(trucks_in, 0) @ formulation.upper
    most = full + truckload * np.maximum(trucks_in, 0) @ formulation.upper
    largest = max((fleet.capacity for fleet in problem.fleets), default=0)
    for site in np.flatnonzero((least < largest) & (least < most)).tolist() if model.getNumRow() else ():
        highs.set_costs(model, -trucks_in[site])
        if highs.run(model, deadline) == highs.Status.kOptimal:
            most[site] = full[site] + truckload * np.floor(WHOLE - model.getObjectiveValue())
    early, sites = ints([group.early for group in problem.groups]), formulation.group_site
    return floats(np.maximum(np.minimum(most[sites], np.where(early, problem.stocks.opening[sites], np.inf)), 0))
