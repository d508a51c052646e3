"""Which techniques run on which days. docs/solver.md says what each is for."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .annealing import ANNEALING, BALANCING, FIRST_PLAN, OVERDRAFTS
from .bounds import without_drivers
from .branching import STRONG_BRANCHING
from .engine.closing_mip import CLOSING_MIP
from .engine.day_nodes import CHAINING
from .engine.proximal_generation import PROXIMAL_MASTER
from .engine.tour_lists import ARC_FIXING, ENUMERATION
from .engine.tree import DAY_LABELLING, TREE
from .engine.walk_nodes import COARSE_BOUND
from .heuristics.order_trial import ORDER_TRIAL
from .heuristics.part_annealing import PART_ANNEALING
from .heuristics.recombination import RECOMBINATION
from .heuristics.restarts import RESTARTS
from .pricing.singles import SINGLE_VISITS
from .problem.parts import PART_VISITS
from .problem.problem import Problem
from .problem.solution import Solution, has_light_tours
from .rerun.calm import CALMING
from .runtime.technique import Rule, Technique
from .separators import CAPACITY_CUTS, LAST_UNIT_CUTS, STOCK_CUTS, SUBSET_CUTS, TRUCK_CUTS

LARGE_VISITS, LARGE_TRUCK_VISITS = 300, 100  # beyond them a proof is out of reach; the second holds with shifts
QUICK_VISITS = 60  # beyond it, a tree takes seconds over its root
BOUNDED_VISITS_PER_S = 50  # of the time limit: with more, the root of a large day's tree would not end
MAX_BOUNDED_ARCS = 30_000_000  # over all groups: about 1 GB


@dataclass(frozen=True)
class Traits:
    problem: Problem
    plan: Solution  # the best so far
    seconds: float = math.inf
    is_awaited: bool = False  # someone is waiting for a rerun

    @property
    def is_large(self) -> bool:
        return self.problem.size > (LARGE_TRUCK_VISITS if self.problem.shifts else LARGE_VISITS)

    @property
    def is_quick(self) -> bool:
        return self.problem.size <= QUICK_VISITS

    @property
    def is_hurried(self) -> bool:
        return self.is_awaited and self.plan.is_complete and not self.is_quick

    @property
    def is_annealed_whole(self) -> bool:
        suits_parts = self.is_large and has_light_tours(self.problem, self.plan)
        return self.problem.size <= PART_VISITS and not (self.is_awaited or suits_parts)

    @property
    def may_be_listed(self) -> bool:
        """Lists keep the orders that are best without traffic. That gives up a proof, which reloads rule out anyway."""
        return not self.problem.traffic or self.problem.has_reloads

    @property
    def can_be_bounded(self) -> bool:
        return arc_count(without_drivers(self.problem)) <= MAX_BOUNDED_ARCS and not self.is_awaited

    @property
    def can_be_priced(self) -> bool:
        """As a whole, within the time."""
        is_in_time = self.problem.size <= BOUNDED_VISITS_PER_S * max(self.seconds, 1)
        has_room = arc_count(self.problem, with_waves=True) <= MAX_BOUNDED_ARCS and not self.is_awaited
        return has_room and is_in_time and self.plan.has_short_tours and not self.plan.unserved


def arc_count(problem: Problem, *, with_waves: bool = False) -> int:
    fleets = [problem.fleets[group.fleet] for group in problem.groups] if with_waves else problem.fleets
    arcs = sum(len(fleet.visits) ** 2 for fleet in fleets)
    if shelves := problem.shelves:  # a variable takes the memory of some thirty arcs
        arcs += 30 * len(shelves.names) * int(np.isfinite(problem.trunk.replenish_cost).sum())
    return arcs


def _always(_: Traits) -> bool:
    return True


# A technique runs if its line says so, and it supports every rule of the day.
TABLE: dict[Technique, Callable[[Traits], bool]] = {
    # Plans
    FIRST_PLAN: _always,
    ANNEALING: lambda day: not day.is_large,
    OVERDRAFTS: _always,
    BALANCING: _always,
    RESTARTS: lambda day: day.is_annealed_whole,
    RECOMBINATION: _always,
    PART_ANNEALING: lambda day: day.is_large and not day.is_annealed_whole,
    ORDER_TRIAL: _always,
    CALMING: lambda day: day.is_awaited,
    # Bounds
    TREE: lambda day: day.can_be_priced if day.is_large else not day.is_hurried,
    COARSE_BOUND: lambda day: day.can_be_bounded,
    # Within a tree
    PROXIMAL_MASTER: _always,
    ARC_FIXING: _always,
    ENUMERATION: lambda day: day.may_be_listed,
    STOCK_CUTS: _always,
    LAST_UNIT_CUTS: _always,
    CAPACITY_CUTS: _always,
    SUBSET_CUTS: _always,
    TRUCK_CUTS: lambda day: day.problem.has_reloads,
    STRONG_BRANCHING: _always,
    SINGLE_VISITS: _always,
    CLOSING_MIP: _always,
    # Where a tour's place in its truck's day matters
    CHAINING: lambda day: Rule.TRUCK_DAYS in day.problem.rules and day.may_be_listed,
    DAY_LABELLING: lambda day: Rule.TRUCK_DAYS in day.problem.rules and day.is_quick,
}
NAMES = tuple(technique.name for technique in TABLE)
PLAN_SEARCHES = frozenset(technique.name for technique in (ANNEALING, RESTARTS, PART_ANNEALING, TREE))


def techniques_for(day: Traits, without: frozenset[str] = frozenset()) -> frozenset[Technique]:
    rules = day.problem.rules
    return frozenset(
        own for own, runs in TABLE.items() if own.name not in without and own.supports(rules) and runs(day)
    )
