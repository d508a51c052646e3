"""The plan, corrected by what was reported."""

import datetime as dt
import math
from collections.abc import Mapping

from .. import __version__
from ..ingest.reading.actuals import Report
from ..model import Case, Plan
from ..model.calls import Call, Items, Share, calls_of
from ..model.closing import Actual, ActualLine, Closing, Tally, TruckActual
from ..model.products import Product, as_empties, product_of, whole_units
from ..model.settled import as_planned
from .stocks import ActualStocks

Products = Mapping[str, Product]


def closing_of(case: Case, plan: Plan, reports: Mapping[str, Report], trucks: tuple[TruckActual, ...] = ()) -> Closing:
    calls, billed = calls_of(plan), as_planned(case, plan)
    names = sorted(calls.keys() | reports.keys())
    actuals = [_actual(billed, name, calls.get(name, Call()), reports.get(name, Report())) for name in names]
    stocks = ActualStocks(case, plan, calls, actuals)
    return Closing(
        date=plan.date,
        revision=plan.revision,
        closed_at=dt.datetime.now(dt.UTC),
        version=__version__,
        customers=tuple(own for own in actuals if own.lines or own.note or not own.carry or own.paid is not None),
        sites=stocks.of_sites(),
        products=stocks.of_products() if case.by_product else (),
        trucks=trucks,
    )


def _actual(case: Case, name: str, call: Call, report: Report) -> Actual:
    products = case.products_of(name)
    empty_products = as_empties(products, call.products)
    full, full_units = _moved(products, call.deliver, report.items["deliver"], report.units.get("deliver"))
    empties, empty_units = _moved(empty_products, call.collect, report.items["collect"], report.units.get("collect"))
    # A driver who was there took the empties that there were, so only those of a failed call are still to fetch.
    expected = call.collect.planned | empties if full or empties else empties
    full_left = call.deliver.ordered - full if report.carry else Items()
    empties_left = call.collect.ordered - expected if report.carry else Items()

    def in_items(share: Share, moved: Items, left: Items, product: str) -> Tally:
        planned = share.planned[product]
        ordered = planned + share.unserved[product] + share.short[product]
        return Tally(ordered=ordered, planned=planned, actual=moved[product], left=left[product])

    def in_units(share: Share, moved: int, left: int) -> Tally:
        ordered = share.ordered_units(products)
        return Tally(ordered=ordered, planned=share.planned_units, actual=moved, left=left)

    return Actual(
        customer=name,
        name=case.customer_by_id[name].name if name in case.customer_by_id else "",
        note=report.note,
        carry=report.carry,
        driver=report.driver,
        due=_due(case, name, call, full, empties),
        paid=report.paid,
        full=in_units(call.deliver, full_units, _units(products, full_left)),
        empties=in_units(call.collect, empty_units, _units(empty_products, empties_left)),
        lines=tuple(
            ActualLine(
                product=product,
                full=in_items(call.deliver, full, full_left, product),
                empties=in_items(call.collect, empties, empties_left, product),
            )
            for product in sorted({*call.products, *full, *empties})
        ),
    )


def _due(case: Case, name: str, call: Call, full: Items, empties: Items) -> float | None:
    """What waited for goods that were not to come falls due if any of them came after all."""
    share, moved = (call.deliver, full) if call.deliver.ordered else (call.collect, empties)
    if moved.total() > share.planned.total() and name in case.customer_by_id:
        return case.customer_by_id[name].bill.amount_due
    return call.due


def _moved(products: Products, share: Share, stated: Mapping[str, int], units: int | None) -> tuple[Items, int]:
    """The items that really changed hands, and their units."""
    if units is not None and share.short and share.planned_units < units < share.ordered_units(products):
        beyond = _in_proportion(products, share.unserved + share.short, units - share.planned_units)
        return share.planned + beyond, units  # shared over the whole order, it would take from lines that went whole
    if units is not None and units != share.planned_units:
        return _in_proportion(products, share.planned if units < share.planned_units else share.ordered, units), units
    items = +Items({**share.planned, **stated})
    # By the difference, since the parts of a split order were each rounded.
    more = _units(products, items) - _units(products, share.planned)
    return items, max(share.planned_units + more, 0) if items else 0


def _in_proportion(products: Products, items: Items, units: int) -> Items:
    """The same mix of products, in as many whole items as that room takes."""
    if not items:
        return +Items({"": units})
    if units == _units(products, items):
        return items
    ratio = units / _room(products, items)
    scaled = Items({product: math.floor(count * ratio) for product, count in items.items()})
    for product in sorted(items, key=lambda product: (scaled[product] - items[product] * ratio, product)):
        if _units(products, scaled + Items([product])) <= units:
            scaled[product] += 1
    return +scaled


def _room(products: Products, items: Items) -> float:
    return math.fsum(count * product_of(product, products).units for product, count in items.items())


def _units(products: Products, items: Items) -> int:
    return whole_units(_room(products, items))
