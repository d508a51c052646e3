"""The plan, corrected by what was reported."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from .. import __version__
from ..ingest.actuals import Report
from ..model import Case, Plan, stock_accounts
from ..model.calls import WAYS, Call, Items, Share, Way, calls_of
from ..model.closing import Actual, ActualLine, Closing, SiteActual, Tally
from ..model.products import product_of, whole_units
from ..network import Travel

Extra = dict[Way, Counter[str]]  # by site, the units beyond the plan's; negative where fewer


def closing_of(case: Case, plan: Plan, reports: Mapping[str, Report]) -> Closing:
    calls, travel = calls_of(plan), Travel(case)
    site_of = {tour.id: tour.site for tour in plan.tours}
    customers = []
    extra: Extra = {way: Counter() for way in WAYS}
    for name in sorted(calls.keys() | reports.keys()):
        call = calls.get(name, Call())
        actual = _actual(case, name, call, reports.get(name, Report()))
        if actual.lines or actual.note or not actual.carry:
            customers.append(actual)
        for way, tally in zip(WAYS, (actual.full, actual.empties), strict=True):
            if tally.actual < tally.planned:
                for tour, units in _missed_by_tour(call.share(way), tally.planned - tally.actual):
                    extra[way][site_of[tour]] -= units
            elif tally.actual > tally.planned:
                site = site_of[call.tours[-1]] if call.tours else _nearest_site(case, travel, name)
                extra[way][site] += tally.actual - tally.planned
    return Closing(
        date=plan.date,
        revision=plan.revision,
        closed_at=dt.datetime.now(dt.UTC),
        version=__version__,
        customers=tuple(customers),
        sites=_sites(case, plan, extra),
    )


def _actual(case: Case, name: str, call: Call, report: Report) -> Actual:
    full, full_units = _moved(case, call.deliver, report.items["deliver"], report.units.get("deliver"))
    empties, empty_units = _moved(case, call.collect, report.items["collect"], report.units.get("collect"))
    # A driver who was there took the empties that there were, so only those of a failed call are still to fetch.
    expected = call.collect.planned | empties if full or empties else empties
    full_left = call.deliver.ordered - full if report.carry else Items()
    empties_left = call.collect.ordered - expected if report.carry else Items()

    def in_items(share: Share, moved: Items, left: Items, product: str) -> Tally:
        planned = share.planned[product]
        return Tally(
            ordered=planned + share.unserved[product], planned=planned, actual=moved[product], left=left[product]
        )

    def in_units(share: Share, moved: int, left: Items) -> Tally:
        planned = share.planned_units
        return Tally(ordered=planned + share.unserved_units, planned=planned, actual=moved, left=_units(case, left))

    return Actual(
        customer=name,
        name=case.customer_by_id[name].name if name in case.customer_by_id else "",
        note=report.note,
        carry=report.carry,
        full=in_units(call.deliver, full_units, full_left),
        empties=in_units(call.collect, empty_units, empties_left),
        lines=tuple(
            ActualLine(
                product=product,
                full=in_items(call.deliver, full, full_left, product),
                empties=in_items(call.collect, empties, empties_left, product),
            )
            for product in sorted({*call.products, *full, *empties})
        ),
    )


def _moved(case: Case, share: Share, stated: Mapping[str, int], units: int | None) -> tuple[Items, int]:
    """The items that really changed hands, and their units."""
    if units is not None and units != share.planned_units:
        return _in_proportion(case, share.planned if units < share.planned_units else share.ordered, units), units
    items = +Items({**share.planned, **stated})
    # By the difference, since the parts of a split order were each rounded.
    return items, max(share.planned_units + _units(case, items) - _units(case, share.planned), 0) if items else 0


def _in_proportion(case: Case, items: Items, units: int) -> Items:
    """The same mix of products, in as many whole items as that room takes."""
    if not items:
        return +Items({"": units})
    if units == _units(case, items):
        return items
    ratio = units / _room(case, items)
    scaled = Items({product: math.floor(count * ratio) for product, count in items.items()})
    for product in sorted(items, key=lambda product: (scaled[product] - items[product] * ratio, product)):
        if _units(case, scaled + Items([product])) <= units:
            scaled[product] += 1
    return +scaled


def _room(case: Case, items: Items) -> float:
    return math.fsum(count * product_of(product, case.product_by_id).units for product, count in items.items())


def _units(case: Case, items: Items) -> int:
    return whole_units(_room(case, items))


def _missed_by_tour(share: Share, missed: int) -> Iterator[tuple[str, int]]:
    """Of several visits, the last is taken to have failed first."""
    for tour, units in reversed(share.units_by_tour.items()):
        yield tour, min(units, missed)
        missed -= min(units, missed)


def _nearest_site(case: Case, travel: Travel, customer: str) -> str:
    km, _ = travel.legs(np.arange(len(case.sites)), travel.customer_index[customer])
    return case.sites[int(km.argmin())].id


def _sites(case: Case, plan: Plan, extra: Extra) -> tuple[SiteActual, ...]:
    accounts = stock_accounts(case, plan)
    empties = {site: account.closing_empties + extra["collect"][site] for site, account in accounts.items()}
    for trip in reversed(plan.recoveries):  # which cannot take empties that never came in
        lacking = min(max(-empties[trip.origin], 0), trip.quantity)
        empties[trip.origin] += lacking
        empties[trip.destination] -= lacking
    return tuple(
        SiteActual(
            site=site,
            delivered=account.loaded - account.brought_back + extra["deliver"][site],
            collected=account.collected + extra["collect"][site],
            full_change=account.closing_full - extra["deliver"][site] - account.opening_full,
            empties_change=empties[site] - account.opening_empties,
        )
        for site, account in sorted(accounts.items())
    )
