"""Dives from a node's relaxation, for the annealing to start from. Alone, it sends too many trunk trucks, and packs
short tours less well."""

import numpy as np

from ..annealing import Suggestion
from ..runtime.arrays import Bools, Floats, ints
from ..runtime.tolerances import WHOLE
from ..runtime.tuning import DIVE_PACE, DIVE_STEPS, NEAR_MISS, ROUGH_LEEWAY, SURE_SHARE, WHOLE_SHARE, WIDEST_GAP
from . import cuts
from .column_generation import Leeway
from .master.columns import Columns, joined
from .master.master import Master, Unsolvable
from .master.proximal import ProximalMaster
from .master.rows import Row
from .master.support import Support
from .node import Node, converge
from .search import Search


def dive(search: Search, node: Node, master: Master, support: Support) -> None:
    """For whole trunk trips, and then for whole tours."""
    node = Node(node.bound, node.formulation, master.snapshot(), node.pricer.copy(), footing=node.footing)
    started_s, rounded = search.work_s, support if support.has_whole_trunks else None
    if rounded is None:
        master = Master.restored(node.formulation, node.snapshot)
        rounded = _round_trunks(search, node, master, support)
    if rounded is not None:
        drafts = node.formulation.drafts(_round_tours(search, node, master, rounded))
        search.polish(Suggestion(drafts, rounded.inflows(), rounded.left_out(), rounded.objective))
    search.diving_s += search.work_s - started_s


def _round_trunks(search: Search, node: Node, master: Master, support: Support) -> Support | None:
    """The trucks into each site, the clearest cases first. None if that leaves no better plan."""
    leeway = Leeway(ROUGH_LEEWAY * WIDEST_GAP * support.objective, is_rough=True)
    for _ in support.trucks_into:
        doubts = sorted(
            (abs(trucks - round(trucks)), trips, round(trucks)) for trips, trucks in support.trucks_into.items()
        )
        whole = sum(doubt <= WHOLE for doubt, _, _ in doubts)
        rows = [_exactly(trips, trucks) for _, trips, trucks in doubts[whole : whole + 1 + (len(doubts) - whole) // 4]]
        master.add_rows(rows + (cuts.stock_cuts(support) if search.tuning.stock_cuts else []))
        try:
            last = converge(search, node, master, is_dive=True, leeway_at=lambda _: leeway)
        except Unsolvable:
            return None
        if last is None:
            return None
        if (support := Support(master, last.relaxation)).has_whole_trunks:
            return support
    return None


def _exactly(trips: tuple[int, ...], trucks: float) -> Row:
    return Row(variables=dict.fromkeys(trips, 1.0), lower=round(trucks), upper=round(trucks))


def _round_tours(search: Search, node: Node, master: Master, support: Support) -> Columns:
    """Settle the surest tours, price again, and so on. The last may break a stock row, or leave visits out."""
    assert node.footing is not None
    rows = master.rows + [_exactly(trips, trucks) for trips, trucks in support.trucks_into.items()]
    proximal = ProximalMaster(node.formulation, search.best, rows, master.allowed_columns, node.footing)
    pricer, is_settled, settled = node.pricer, np.zeros(search.problem.size, np.bool_), list[Columns]()
    effort = pricer.efforts(0.0)[-2:][0]
    while not is_settled.all():
        relaxation = proximal.solve(DIVE_STEPS)
        margin = NEAR_MISS * relaxation.tour_cost
        proximal.add_new(pricer.price(relaxation.prices, effort, 0.0, search.deadline, margin)[0])
        shares = proximal.solve(DIVE_STEPS).shares
        if not (chosen := _surest(proximal.columns, shares, is_settled)):
            break
        settled.append(proximal.columns.take(ints(chosen)))
        is_settled[settled[-1].visits] = True
        proximal.settle(ints(chosen))
        pricer.leave_out(is_settled)
    search.advance(proximal.work + pricer.work_s)
    return joined(settled)


def _surest(columns: Columns, shares: Floats, is_settled: Bools) -> list[int]:
    """Those that are whole, and a few more."""
    if not columns.size:
        return []
    is_open = ~is_settled[columns.visits[columns.start[:-1]]] & ~columns.have_cycles(len(is_settled)) & (shares > 0)
    wanted, is_taken, chosen = DIVE_PACE * np.count_nonzero(~is_settled), is_settled.copy(), list[int]()
    for column in np.flatnonzero(is_open)[np.argsort(-shares[is_open], kind="stable")].tolist():
        if chosen and (wanted <= 0 or shares[column] < SURE_SHARE):
            break
        if not is_taken[visits := columns.visits_of(column)].any():
            is_taken[visits], wanted = True, wanted - len(visits) * (shares[column] < WHOLE_SHARE)
            chosen.append(column)
    return chosen
