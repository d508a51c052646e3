"""What each variant's plan comes to, and which differences between them are proven."""

import datetime as dt
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from .figures import Figures, total_of
from .variants import Variant
from .wording import PLAIN, ComparisonWords

_HALF_A_CENT = 0.005
_MOST_DOUBTS_SPELLED_OUT = 6


@dataclass(frozen=True)
class Outcome:
    row: int  # counted from 1
    variant: Variant
    days: Sequence[Figures]
    total: Figures

    def called(self, t: ComparisonWords) -> str:
        row = t("compare_row", n=self.row)
        return row if self.variant.group else f"{row} ({t.name(self.variant, self.variant.name)})"

    def __str__(self) -> str:
        return self.called(PLAIN)


class Comparison:
    def __init__(
        self,
        variants: Sequence[Variant],
        days: Sequence[Sequence[Figures]],
        *,
        is_run: bool = False,
        later_warnings: Iterable[str] = (),
    ) -> None:
        """`days` has each variant's: one, or with `is_run` those that it was played through."""
        self.is_run = is_run
        self.outcomes = [
            Outcome(row, variant, own, total_of(own) if is_run else own[0])
            for row, (variant, own) in enumerate(zip(variants, days, strict=True), start=1)
        ]
        self.groups: dict[str, list[Outcome]] = {}
        for outcome in self.outcomes:
            self.groups.setdefault(outcome.variant.group, []).append(outcome)
        first = dict.fromkeys(warning for variant in variants for warning in variant.case.warnings)
        self.later_warnings = [warning for warning in dict.fromkeys(later_warnings) if warning not in first]
        self.warnings = [*first, *self.later_warnings]

    @cached_property
    def dates(self) -> list[dt.date]:
        return sorted({day.date for outcome in self.outcomes for day in outcome.days})

    @cached_property
    def has_day_costs(self) -> bool:
        return any(outcome.total.day_cost for outcome in self.outcomes)

    @cached_property
    def has_truck_rules(self) -> bool:
        """Without any, each tour has a truck of its own at no further cost, and trucks need no columns."""
        return any(outcome.variant.case.has_truck_rules for outcome in self.outcomes)

    @cached_property
    def has_strangers_cost(self) -> bool:
        return any(outcome.total.strangers_cost for outcome in self.outcomes)

    @cached_property
    def is_about_drivers(self) -> bool:
        """Whether some variant names its drivers, or has a figure that evens out or limits their days."""
        cases = [outcome.variant.case for outcome in self.outcomes]
        rules = (vehicle.rules for case in cases for vehicle in case.vehicle_types)
        return any(case.drivers for case in cases) or any(
            (own.min_paid_min or own.max_km or own.max_stops or own.overtime_after_min is not None)
            or (own.rest and own.rest.after_min < math.inf)
            for own in rules
        )

    @cached_property
    def has_stock_by_product(self) -> bool:
        return any(outcome.variant.case.by_product for outcome in self.outcomes)

    def baseline(self, outcome: Outcome) -> Outcome:
        """The row that `outcome` is measured against: the first of its group."""
        return self.groups[outcome.variant.group][0]

    def difference(self, outcome: Outcome) -> float | None:
        """Cost above the baseline's. None for the baseline itself, and where either plan is partial."""
        baseline = self.baseline(outcome)
        if outcome is baseline or outcome.total.is_partial or baseline.total.is_partial:
            return None
        return outcome.total.cost - baseline.total.cost

    def in_doubt_with(self, outcome: Outcome) -> list[Outcome]:
        return [other for other in self.outcomes if other is not outcome and is_in_doubt(outcome, other)]

    def notes(self, t: ComparisonWords = PLAIN) -> list[str]:
        """What the reader must know before drawing a conclusion from the figures."""
        days = self._run_notes(t) if self.is_run else self._look_ahead_notes(t)
        of_keys = [*self._fleet_notes(t), *self._pooling_notes(t), *self._stranger_notes(t)]
        return [*self._partial_notes(t), *days, *self._doubt_notes(t), *of_keys]

    def _partial_notes(self, t: ComparisonWords) -> Iterator[str]:
        partial = [outcome for outcome in self.outcomes if outcome.total.is_partial]
        for outcome in partial:
            text = f"{outcome.called(t)} {t.all_of(list(_undone(outcome.total, t)) or [t('compare_is_partial')])}."
            days = sum(day.is_partial for day in outcome.days)
            yield t("compare_over_days", n=days, text=text) if self.is_run else text[0].upper() + text[1:]
        if partial:
            yield t("compare_partial_note")

    def _look_ahead_notes(self, t: ComparisonWords) -> Iterator[str]:
        if rows := [str(outcome.row) for outcome in self.outcomes if outcome.total.looks_ahead]:
            yield t("compare_looks_ahead", n=len(rows), rows=t.some(rows))

    def _run_notes(self, t: ComparisonWords) -> Iterator[str]:
        for outcome in (each for each in self.outcomes if self.difference(each) is not None):
            first = self.baseline(outcome)
            own, other, differences = outcome.total, first.total, []
            if round(own.ordered) != round(other.ordered):
                goods = t.quantity(round(own.ordered))
                differences.append(t("compare_delivers", goods=goods, other=t.room(other.ordered)))
            if (change := round(own.depot_stock_change)) != (rival := round(other.depot_stock_change)):
                differences.append(t("compare_changes_stock", own=t.change(change), other=t.change(rival)))
            if differences:
                yield t("compare_beside", first=first.called(t), row=outcome.called(t), does=t.all_of(differences))

    def _doubt_notes(self, t: ComparisonWords) -> Iterator[str]:
        pairs = [pair for pair in itertools.combinations(self.outcomes, 2) if is_in_doubt(*pair)]
        pairs.sort(key=lambda pair: pair[0] is not self.baseline(pair[1]))
        for first, second in pairs[:_MOST_DOUBTS_SPELLED_OUT]:
            yield _doubt_note(first, second, t)
        if more := pairs[_MOST_DOUBTS_SPELLED_OUT:]:
            yield t("compare_more_doubts", n=len(more))
        if pairs:
            yield t("compare_search_longer")

    def _fleet_notes(self, t: ComparisonWords) -> Iterator[str]:
        with_fleet = (outcome.variant for outcome in self.outcomes if outcome.variant.source.fleet is not None)
        for key in sorted({key for variant in with_fleet for key in variant.values if key.startswith("vehicle.")}):
            yield t("compare_fleet_note", key=key, column=key.partition(".")[2])

    def _stranger_notes(self, t: ComparisonWords) -> Iterator[str]:
        if self.has_strangers_cost:
            yield t("compare_strangers_note")
        keys = {key for outcome in self.outcomes for key in outcome.variant.values}
        if not any(outcome.total.regular_visits for outcome in self.outcomes):
            for key in sorted(keys & {"drivers.stranger_cost", "drivers.learn"}):
                yield t("compare_no_usual_driver", key=key)

    def _pooling_notes(self, t: ComparisonWords) -> Iterator[str]:
        variants = (outcome.variant for outcome in self.outcomes)
        if any(variant.case.by_product != variant.source.by_product for variant in variants):
            yield t("compare_pooling_note")


def is_in_doubt(first: Outcome, second: Outcome) -> bool:
    """Whether a longer search could overturn the order of two complete plans.

    The cheaper plan's gap plays no part unless they cost the same: closing it only widens the difference.
    """
    if first.total.is_partial or second.total.is_partial:
        return False
    saving = _least_settled(first, second).total.possible_saving
    return saving is None or (saving > _HALF_A_CENT and saving >= abs(first.total.cost - second.total.cost))


def _least_settled(first: Outcome, second: Outcome) -> Outcome:
    """The dearer of the two; at the same cost, one that is not proven."""
    if abs(first.total.cost - second.total.cost) < _HALF_A_CENT:
        return second if first.total.possible_saving == 0 else first
    return max(first, second, key=lambda outcome: outcome.total.cost)


def _doubt_note(first: Outcome, second: Outcome, t: ComparisonWords) -> str:
    unsettled = _least_settled(first, second)
    if (saving := unsettled.total.possible_saving) is None:
        why = t("compare_no_bound", n=unsettled.row)
    else:
        why = t("compare_within_gap", n=unsettled.row, saving=t.money(saving))
    difference = t.money(abs(first.total.cost - second.total.cost))
    return t("compare_doubt", difference=difference, first=first.called(t), second=second.called(t), why=why)


def _undone(figures: Figures, t: ComparisonWords) -> Iterator[str]:
    if customers := figures.unserved_customers:
        goods = t.goods(figures.unserved_units - figures.unserved_empties, figures.unserved_empties)
        reasons = ", ".join(sorted(t(f"compare_reason_{reason}") for reason in figures.reasons))
        yield t("compare_unserved", n=customers, goods=goods, reasons=reasons)
    if figures.short_lines:
        products = t.some(sorted(product or "-" for product in figures.short_products), 3)
        items = t("compare_items", n=figures.short_items)
        yield t("compare_short_lines", n=figures.short_lines, items=items, products=products)
    if figures.shortfall_units:
        yield t("compare_shortfall", n=t.room(figures.shortfall_units))
    if figures.overflow_units:
        yield t("compare_overflow", goods=t.quantity(figures.overflow_units))
