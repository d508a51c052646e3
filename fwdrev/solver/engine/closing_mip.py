"""Settling a node whose tours are all listed, as one integer program."""

import numpy as np

from ..master.master import Master, Snapshot
from ..pricing import Pool
from ..runtime import highs
from ..runtime.technique import Rule, Technique
from ..runtime.tolerances import MIP_EXACT_UNITS, MIP_FEASIBILITY
from ..runtime.work import mip_s
from .search import Search

CLOSING_MIP = Technique("closing_mip", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
MIP_COLUMNS, MIP_NODES = 20_000, 5000  # at most; beyond them our own branching takes over


def suits_a_mip(search: Search) -> bool:
    """Choosing what to leave undone is a knapsack problem. HiGHS beats the tree at those, until money counts."""
    is_exact = search.problem.visits.units.sum() <= MIP_EXACT_UNITS
    return not search.goal.counts_money and search.strategy.has(CLOSING_MIP) and bool(is_exact)


def close_by_mip(search: Search, master: Master, pool: Pool) -> bool:
    """True if that settles the node. After a failure, only pools of half the size are tried."""
    most = min(MIP_COLUMNS, search.failed_mip_columns / 2)
    if not (suits_a_mip(search) and master.formulation.is_exact) or pool.columns.size > most:
        return False
    with search.strategy.using(CLOSING_MIP):
        is_closed = _is_exhausted(search, master, pool)
    search.failed_mip_columns = search.failed_mip_columns if is_closed else pool.columns.size
    return is_closed


def _is_exhausted(search: Search, master: Master, pool: Pool) -> bool:
    formulation = master.formulation
    master = Master.restored(formulation, Snapshot(tuple(master.rows), pool.columns, None, 0.0))
    model = master.integer_program(
        mip_rel_gap=0.0,
        objective_bound=search.cutoff,
        mip_max_nodes=MIP_NODES,
        mip_feasibility_tolerance=MIP_FEASIBILITY,
    )
    values = highs.run_mip(model, search.deadline)
    if values is not None:
        search.offer(formulation, pool.columns.take(np.flatnonzero(values[len(formulation.cost) :] > 0.5)), values)
    search.deadline.check()
    search.advance(mip_s(model.getInfo().simplex_iteration_count, pool.columns.size))
    status = model.getModelStatus()
    is_exhausted = status == highs.Status.kOptimal and model.getObjectiveValue() > search.cutoff
    return is_exhausted or status == highs.Status.kInfeasible
