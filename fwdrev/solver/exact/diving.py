"""A dive for whole trunk trips, to hand to the annealing, which alone sends too many."""

from ..runtime.tolerances import WHOLE
from ..runtime.tuning import ROUGH_LEEWAY, WIDEST_GAP
from . import cuts
from .column_generation import Leeway
from .master.master import Master, Unsolvable
from .master.rows import Row
from .master.support import Support
from .node import Node, converge
from .search import Search


def dive(search: Search, node: Node, master: Master, support: Support) -> None:
    """Round the trucks into each site, the clearest cases first."""
    node = Node(node.bound, node.formulation, master.snapshot(), node.pricer.copy())
    master = Master.restored(node.formulation, node.snapshot)
    leeway = Leeway(ROUGH_LEEWAY * WIDEST_GAP * node.bound, is_rough=True)
    while support.inflows() is None:
        doubts = sorted(
            (abs(trucks - round(trucks)), trips, round(trucks)) for trips, trucks in support.trucks_into.items()
        )
        whole = sum(doubt <= WHOLE for doubt, _, _ in doubts)
        rows = [
            Row(variables=dict.fromkeys(trips, 1.0), lower=trucks, upper=trucks)
            for _, trips, trucks in doubts[whole : whole + 1 + (len(doubts) - whole) // 4]
        ]
        master.add_rows(rows + (cuts.stock_cuts(support) if search.tuning.stock_cuts else []))
        try:
            last = converge(search, node, master, is_dive=True, leeway_at=lambda _: leeway)
        except Unsolvable:
            return
        if last is None:
            return
        support = Support(master, last.relaxation)
    search.learn_from(support)
