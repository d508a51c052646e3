"""Strong branching: try some splits, and take the one that raises both sides most."""

import math
from typing import NamedTuple

from ..runtime.tolerances import ZERO
from ..runtime.tuning import COUNT_CREDIT, NEAR_MISS
from . import splits
from .master.columns import Columns
from .master.day_formulation import DayFormulation
from .master.master import Master, Relaxation
from .master.support import Support
from .master.trials import ProximalTrials, SimplexTrials, Trials
from .node import Node
from .pricing import Labeller, Pool
from .search import Search
from .splits import Split


class Choice(NamedTuple):
    split: Split
    rises: tuple[float, ...] = (0.0, 0.0)  # of its sides as shares of the gap, if it was tried


def choose_split(search: Search, node: Node, master: Master, support: Support, *, is_vertex: bool) -> Choice | None:
    """None if the solution is whole."""
    candidates = _candidates(search, support, enumerated=isinstance(node.pricer, Pool))
    if len(candidates) <= 1 or search.tuning.strong_candidates <= 1:
        return Choice(candidates[0]) if candidates else None
    assert node.footing is not None
    gap = max(node.cutoff(search) - support.objective, 10 * ZERO)
    trials: Trials = (
        SimplexTrials(master, [split.row for split in candidates], search.deadline)
        if is_vertex
        else ProximalTrials(master, search.best, node.footing)
    )
    ranked = _ranked(search, gap, candidates, trials)
    if not needs_priced_trials(search, node):
        return ranked[0]
    pricer = node.pricer.copy()

    def price(relaxation: Relaxation) -> Columns:
        effort, margin = pricer.efforts(0.0)[0], NEAR_MISS * relaxation.tour_cost
        return pricer.price(relaxation.prices, effort, 0.0, search.deadline, margin)[0]

    finalists = [choice.split for choice in ranked[: search.tuning.priced_candidates]]
    best = _ranked(search, gap, finalists, ProximalTrials(master, search.best, node.footing, price))[0]
    master.work += pricer.work_s
    return best


def needs_priced_trials(search: Search, node: Node) -> bool:
    """A master holds so few of the long tours that any split looks strong on them."""
    return search.has_few_long_tours and isinstance(node.pricer, Labeller)


def _candidates(search: Search, support: Support, *, enumerated: bool) -> list[Split]:
    count, formulation = search.tuning.strong_candidates, support.formulation
    if not enumerated and (totals := splits.on_trunk_totals(support, count)):
        return totals  # new columns undo most of what a trial of the others shows
    # While money does not count, which site serves whom matters more than how many tours it takes.
    middle = [splits.on_tour_counts, splits.on_sites][:: 1 if formulation.goal.counts_money else -1]
    few = [splits.on_trunk_totals, splits.on_lanes, splits.on_truck_counts, splits.on_unserved, *middle]
    found = [split for family in few for split in family(support, count // 3 + 1)]
    if search.has_few_long_tours and formulation.has_tour_columns:
        found += splits.on_districts(support, search.districts, count, enumerated=enumerated)
    found += (splits.on_pairs if enumerated else splits.on_edges)(support, count)
    if not (enumerated and isinstance(formulation, DayFormulation)):
        found = found or splits.on_arcs(support, 1) or splits.on_groups(support, 1)
    return found


def _ranked(search: Search, gap: float, candidates: list[Split], trials: Trials) -> list[Choice]:
    def tried(split: Split) -> Choice:
        search.deadline.check()
        is_count = bool(split.row.per_tour or split.row.variables)
        credit = COUNT_CREDIT * gap if is_count and search.best.has_short_tours else 0.0
        return Choice(split, tuple(max(trials.rise(side, gap) + credit, ZERO) / gap for side in split.sides))

    return sorted(map(tried, candidates), key=lambda choice: -math.prod(choice.rises))
