"""Strong branching: try some splits, and take the one that raises both sides most."""

import math

from ..master.master import Master
from ..master.support import Support
from ..runtime.deadline import Deadline
from ..runtime.technique import Rule, Strategy, Technique
from ..runtime.tolerances import ZERO
from ..runtime.work import tableau_s, trial_s
from . import splits
from .splits import Split
from .tableau import Tableau

STRONG_BRANCHING = Technique("strong_branching", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
CANDIDATES = 12  # of the last family of splits; a third as many of each other
TRIAL_STEPS = 60  # of the dual simplex, for one side: enough to rank them


def choose_split(
    master: Master, support: Support, gap: float, strategy: Strategy, deadline: Deadline, *, enumerated: bool
) -> Split | None:
    """None if the solution is whole."""
    candidates = _candidates(support, CANDIDATES if strategy.has(STRONG_BRANCHING) else 1, enumerated)
    if len(candidates) <= 1 or not strategy.has(STRONG_BRANCHING):
        return candidates[0] if candidates else None
    with strategy.using(STRONG_BRANCHING):
        return _strongest(master, candidates, max(gap, 10 * ZERO), deadline)


def _candidates(support: Support, count: int, enumerated: bool) -> list[Split]:
    formulation = support.formulation
    if not enumerated and (totals := splits.on_trunk_totals(support, count)):
        return totals  # new columns undo most of what a trial of the others shows
    # While money does not count, which site serves whom matters more than how many tours it takes.
    middle = [splits.on_tour_counts, splits.on_sites][:: 1 if formulation.goal.counts_money else -1]
    few = [splits.on_trunk_totals, splits.on_lanes, splits.on_truck_counts, splits.on_unserved, *middle]
    found = [split for family in few for split in family(support, count // 3 + 1)]
    found += (splits.on_pairs if enumerated else splits.on_edges)(support, count)
    if formulation.has_tour_columns or not enumerated:
        found = found or splits.on_arcs(support, 1) or splits.on_groups(support, 1)
    return found


def _strongest(master: Master, candidates: list[Split], gap: float, deadline: Deadline) -> Split:
    model = master.solved_model(deadline)
    tableau, size = Tableau(model), model.getNumCol() + 3 * len(master.rows)
    start, columns, weights = master.entries([split.row for split in candidates])
    master.work += tableau_s(len(master.rows), size) + 2 * len(candidates) * trial_s(TRIAL_STEPS, size)

    def merit(number: int) -> float:
        deadline.check()
        (row, _), own = candidates[number], slice(start[number], start[number + 1])
        limits = ((side.lower * row.scale, side.upper * row.scale) for side in candidates[number].sides)
        rises = (tableau.rise_with(columns[own], weights[own], each, TRIAL_STEPS, gap) for each in limits)
        return math.prod(max(rise, ZERO) for rise in rises)

    return candidates[max(range(len(candidates)), key=merit)]
