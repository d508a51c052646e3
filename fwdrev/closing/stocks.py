"""What the actuals do to each site's stock."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np

from ..model import Case, Plan, StockAccount, product_accounts, stock_accounts
from ..model.accounts import trunk_items
from ..model.calls import WAYS, Call, Way
from ..model.closing import Actual, ActualLine, ProductActual, SiteActual, Tally
from ..network import Travel

Key = tuple[str, str]  # a site, and a product or "" for all of them in units
Extra = dict[Way, Counter[Key]]  # beyond the plan; negative where fewer
_UNUSED = StockAccount(opening_full=0, opening_empties=0, produced=0)


class ActualStocks:
    def __init__(self, case: Case, plan: Plan, calls: Mapping[str, Call], actuals: Iterable[Actual]) -> None:
        self._case, self._plan = case, plan
        self._customers = [(actual, calls.get(actual.customer, Call())) for actual in actuals]
        self._site_of = {tour.id: tour.site for tour in plan.tours}

    def of_sites(self) -> tuple[SiteActual, ...]:
        extra: Extra = {way: Counter() for way in WAYS}
        for actual, call in self._customers:
            for way, tally in _tallies(actual):
                for site, units in self._differences(actual.customer, call, tally, call.share(way).units_by_tour):
                    extra[way][site, ""] += units
        accounts = {(site, ""): account for site, account in stock_accounts(self._case, self._plan).items()}
        changes = self._changes(accounts, extra, by_product=False)
        return tuple(SiteActual(site=site, **figures) for (site, _), figures in changes)

    def of_products(self) -> tuple[ProductActual, ...]:
        extra: Extra = {way: Counter() for way in WAYS}
        for actual, call in self._customers:
            for line in actual.lines:
                for way, tally in _tallies(line):
                    by_tour = {tour: own[line.product] for tour, own in call.share(way).items_by_tour.items()}
                    for site, items in self._differences(actual.customer, call, tally, by_tour):
                        extra[way][site, line.product] += items
        unplanned = dict.fromkeys((*extra["deliver"], *extra["collect"]), _UNUSED)
        changes = self._changes(unplanned | product_accounts(self._case, self._plan), extra, by_product=True)
        return tuple(ProductActual(site=site, product=product, **figures) for (site, product), figures in changes)

    def _differences(
        self, customer: str, call: Call, tally: Tally, by_tour: Mapping[str, int]
    ) -> Iterator[tuple[str, int]]:
        """By site. Of several visits, the last is taken to have failed first."""
        missed = tally.planned - tally.actual
        if missed < 0:
            yield self._site_of[call.tours[-1]] if call.tours else self._nearest_site(customer), -missed
        for tour, planned in reversed(list(by_tour.items())):
            if (failed := min(planned, missed)) > 0:
                yield self._site_of[tour], -failed
                missed -= failed

    def _nearest_site(self, customer: str) -> str:
        km, _ = self._travel.legs(np.arange(len(self._case.sites)), self._travel.customer_index[customer])
        return self._case.sites[int(km.argmin())].id

    @cached_property
    def _travel(self) -> Travel:
        return Travel(self._case)

    def _changes(
        self, accounts: Mapping[Key, StockAccount], extra: Extra, *, by_product: bool
    ) -> Iterator[tuple[Key, dict[str, int]]]:
        empties = {key: account.closing_empties + extra["collect"][key] for key, account in accounts.items()}
        for trip in reversed(self._plan.recoveries):  # which cannot take empties that never came in
            for product, items in trunk_items(trip, by_product=by_product):
                lacking = min(max(-empties[trip.origin, product], 0), items)
                empties[trip.origin, product] += lacking
                empties[trip.destination, product] -= lacking
        for key, account in sorted(accounts.items()):
            figures = {
                "delivered": account.loaded - account.brought_back + extra["deliver"][key],
                "collected": account.collected + extra["collect"][key],
                "full_change": account.closing_full - extra["deliver"][key] - account.opening_full,
                "empties_change": empties[key] - account.opening_empties,
            }
            yield key, figures


def _tallies(actual: Actual | ActualLine) -> Iterator[tuple[Way, Tally]]:
    return zip(WAYS, (actual.full, actual.empties), strict=True)
