"""What each variant's plan comes to, and which differences between them are proven."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..ingest.problems import counted
from ..model import Plan
from ..model.truck_figures import TruckFigures, truck_figures
from .checking import some
from .variants import Variant

_HALF_A_CENT = 0.005
_MOST_DOUBTS_SPELLED_OUT = 6


@dataclass(frozen=True)
class Outcome:
    row: int  # counted from 1
    variant: Variant
    plan: Plan

    @property
    def is_partial(self) -> bool:
        return self.plan.status == "partial"

    @cached_property
    def fixed_cost(self) -> float:
        of_type = {(truck.site, truck.type): truck.fixed_cost for truck in self.variant.case.vehicle_types}
        return sum(of_type[tour.site, tour.vehicle_type] for tour in self.plan.tours)

    @property
    def distance_cost(self) -> float:
        return max(0.0, sum(tour.cost for tour in self.plan.tours) - self.fixed_cost)

    @property
    def trunk_cost(self) -> float:
        return sum(trip.cost for trip in (*self.plan.replenishments, *self.plan.recoveries))

    @cached_property
    def trucks(self) -> TruckFigures:
        return truck_figures(self.variant.case, self.plan)

    @property
    def trucks_cost(self) -> float:
        return self.trucks.cost

    @property
    def unserved_customers(self) -> int:
        return len({left.customer for left in self.plan.unserved})

    @property
    def unserved_units(self) -> int:
        return sum(left.deliver + left.collect for left in self.plan.unserved)

    @property
    def shortfall_units(self) -> int:
        return sum(short.quantity for short in self.plan.shortfalls)

    @property
    def short_items(self) -> int:
        return sum(line.quantity for line in self.plan.short_lines)

    @property
    def overflow_units(self) -> int:
        return sum(overflow.quantity for overflow in self.plan.overflows)

    @property
    def possible_saving(self) -> float | None:
        """How much cheaper this variant's best plan could be than the plan found; None if nothing is known."""
        if self.plan.status == "optimal":
            return 0.0
        return None if self.plan.lower_bound is None else max(0.0, self.plan.cost - self.plan.lower_bound)

    def __str__(self) -> str:
        return f"row {self.row}" if self.variant.group else f"row {self.row} ({self.variant.name})"


class Comparison:
    def __init__(self, variants: Sequence[Variant], plans: Sequence[Plan]) -> None:
        self.outcomes = [Outcome(row, *pair) for row, pair in enumerate(zip(variants, plans, strict=True), start=1)]
        self.groups: dict[str, list[Outcome]] = {}
        for outcome in self.outcomes:
            self.groups.setdefault(outcome.variant.group, []).append(outcome)

    @cached_property
    def has_truck_rules(self) -> bool:
        """Without any, each tour has a truck of its own at no further cost, and trucks need no columns."""
        return any(outcome.variant.case.has_truck_rules for outcome in self.outcomes)

    @cached_property
    def has_stock_by_product(self) -> bool:
        return any(outcome.variant.case.by_product for outcome in self.outcomes)

    def baseline(self, outcome: Outcome) -> Outcome:
        """The row that `outcome` is measured against: the first of its group."""
        return self.groups[outcome.variant.group][0]

    def difference(self, outcome: Outcome) -> float | None:
        """Cost above the baseline's. None for the baseline itself, and where either plan is partial."""
        baseline = self.baseline(outcome)
        if outcome is baseline or outcome.is_partial or baseline.is_partial:
            return None
        return outcome.plan.cost - baseline.plan.cost

    def in_doubt_with(self, outcome: Outcome) -> list[Outcome]:
        return [other for other in self.outcomes if other is not outcome and is_in_doubt(outcome, other)]

    def notes(self) -> list[str]:
        """What the reader must know before drawing a conclusion from the figures."""
        return [*self._partial_notes(), *self._doubt_notes(), *self._fleet_notes(), *self._pooling_notes()]

    def _partial_notes(self) -> Iterator[str]:
        partial = [outcome for outcome in self.outcomes if outcome.is_partial]
        for outcome in partial:
            undone = []
            if customers := outcome.unserved_customers:
                reasons = ", ".join(sorted({left.reason.replace("_", " ") for left in outcome.plan.unserved}))
                whom = "1 customer" if customers == 1 else f"{customers:,} customers"
                undone.append(f"leaves {whom} unserved ({outcome.unserved_units:,} units; {reasons})")
            if lines := outcome.plan.short_lines:
                products = some(sorted({line.product or "-" for line in lines}), 3)
                missing = f"{counted(outcome.short_items, 'item')} of {products}"
                undone.append(f"has {counted(len(lines), 'short line')} ({missing})")
            if outcome.shortfall_units:
                undone.append(f"falls {outcome.shortfall_units:,} short of the empties required")
            if outcome.overflow_units:
                undone.append(f"leaves {counted(outcome.overflow_units, 'unit')} of empties above the yards' limits")
            yield _sentence(f"{outcome} {' and '.join(undone)}.")
        if partial:
            yield "A partial plan leaves work undone, so its cost is not comparable with the others."

    def _doubt_notes(self) -> Iterator[str]:
        pairs = [pair for pair in itertools.combinations(self.outcomes, 2) if is_in_doubt(*pair)]
        pairs.sort(key=lambda pair: pair[0] is not self.baseline(pair[1]))
        for first, second in pairs[:_MOST_DOUBTS_SPELLED_OUT]:
            yield _doubt_note(first, second)
        if more := pairs[_MOST_DOUBTS_SPELLED_OUT:]:
            yield f"More pairs of rows are in the same doubt ({len(more):,}); in_doubt_with in the JSON lists them."
        if pairs:
            yield "A longer --time-limit may narrow the gaps."

    def _fleet_notes(self) -> Iterator[str]:
        with_fleet = (outcome.variant for outcome in self.outcomes if outcome.variant.source.fleet is not None)
        for key in sorted({key for variant in with_fleet for key in variant.values if key.startswith("vehicle.")}):
            column = key.partition(".")[2]
            yield f"{key} applies only where the fleet table leaves it blank. Vary fleet.{column} for every row."

    def _pooling_notes(self) -> Iterator[str]:
        variants = (outcome.variant for outcome in self.outcomes)
        if any(variant.case.by_product != variant.source.by_product for variant in variants):
            yield "The figures of stocks count items where stock.by_product is true, and units where it is not."


def is_in_doubt(first: Outcome, second: Outcome) -> bool:
    """Whether a longer search could overturn the order of two complete plans.

    The cheaper plan's gap plays no part unless they cost the same: closing it only widens the difference.
    """
    if first.is_partial or second.is_partial:
        return False
    saving = _least_settled(first, second).possible_saving
    return saving is None or (saving > _HALF_A_CENT and saving >= abs(first.plan.cost - second.plan.cost))


def _least_settled(first: Outcome, second: Outcome) -> Outcome:
    """The dearer of the two; at the same cost, one that is not proven."""
    if abs(first.plan.cost - second.plan.cost) < _HALF_A_CENT:
        return second if first.possible_saving == 0 else first
    return max(first, second, key=lambda outcome: outcome.plan.cost)


def _doubt_note(first: Outcome, second: Outcome) -> str:
    unsettled = _least_settled(first, second)
    if unsettled.possible_saving is None:
        why = f"row {unsettled.row} has no lower bound, so its gap is unknown"
    else:
        why = (
            f"it is smaller than the gap of row {unsettled.row}, which may yet fall by {unsettled.possible_saving:,.2f}"
        )
    difference = abs(first.plan.cost - second.plan.cost)
    return f"The difference of {difference:,.2f} between {first} and {second} proves nothing: {why}."


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]
