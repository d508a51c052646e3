"""What a plan does to each site's stock."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from .case import Case
from .plan import Overdraft, Plan

_ROUNDING_MIN = 1e-3


@dataclass(frozen=True, slots=True, kw_only=True)
class StockAccount:
    opening_full: int
    opening_empties: int
    produced: int
    replenished_in: int = 0
    replenished_out: int = 0
    loaded: int = 0
    brought_back: int = 0  # full units that stay on a truck: of cancelled orders, or after a breakdown
    collected: int = 0
    recovered_in: int = 0
    recovered_out: int = 0

    @property
    def closing_full(self) -> int:
        arrived = self.produced + self.replenished_in + self.brought_back
        return self.opening_full + arrived - self.replenished_out - self.loaded

    @property
    def closing_empties(self) -> int:
        return self.opening_empties + self.collected + self.recovered_in - self.recovered_out


def stock_accounts(case: Case, plan: Plan) -> dict[str, StockAccount]:
    moved: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for tour in plan.tours:
        moved[tour.site].update(loaded=tour.loaded, brought_back=tour.loaded - tour.deliver, collected=tour.collect)
    site_of = {tour.id: tour.site for tour in plan.tours}
    for cancelled in plan.cancellations:
        moved[site_of[cancelled.tour]].update(brought_back=cancelled.deliver, collected=-cancelled.collect)
    for verb, trips in (("replenished", plan.replenishments), ("recovered", plan.recoveries)):
        for trip in trips:
            moved[trip.origin][f"{verb}_out"] += trip.quantity
            moved[trip.destination][f"{verb}_in"] += trip.quantity
    return {
        site: StockAccount(
            opening_full=stock.full, opening_empties=stock.empties, produced=stock.produced, **moved[site]
        )
        for site, stock in case.stock_by_site.items()
    }


def overdrafts(case: Case, plan: Plan) -> tuple[Overdraft, ...]:
    """By site, the most that it lacks: before its incoming stock is ready, or over the day."""
    early = Counter[str]()
    for tour in plan.tours:
        if tour.site in case.site_by_id and tour.depart_min < case.ready_min(tour.site) - _ROUNDING_MIN:
            early[tour.site] += tour.loaded
    lacks = {
        site: max(
            early[site] + account.replenished_out - case.stock_by_site[site].opening,
            account.brought_back - account.closing_full,
        )
        for site, account in sorted(stock_accounts(case, plan).items())
    }
    return tuple(Overdraft(site=site, quantity=units) for site, units in lacks.items() if units > 0)
