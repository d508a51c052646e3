"""The backlog as ordinary orders, returns and priorities."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import chain, islice

from ..ingest import InputError, Problem
from ..ingest.faults.limits import MAX_CUSTOMERS
from ..ingest.faults.problems import quoted
from ..ingest.tables.day_size import size_errors
from ..ingest.tables.plausibility import WEIGHTLESS, has_weight
from ..ingest.values.hours import Calendar
from ..model import Case, Customer
from ..model.backlog import Backlog, Raised
from ..model.bill import NO_BILL
from ..model.settings import MAX_QUANTITY

_MOST_NAMED = 5
_DROP = "To drop it, close the day that left it with carry = no in that customer's row of the actuals."


def with_backlog(case: Case, backlog: Backlog, earlier: Iterable[Case] = ()) -> Case:
    """`earlier` has the inputs of past days, the latest first. The first knows what the backlog's rows stated."""
    owed, earlier = backlog.by_customer(), iter(earlier)
    last = list(islice(earlier, 1 if owed else 0))
    case = _with_what_it_lacks(case, backlog, chain(last, earlier))
    stated = {each.id: each.own_products for before in last for each in before.customers}
    customers = [
        each.plus(owed[each.id], case.product_by_id, own=stated.get(each.id, ())) if each.id in owed else each
        for each in case.customers
    ]
    bills = dict(backlog.bills)
    customers = [replace(each, bill=each.bill.plus(bills[each.id])) if each.id in bills else each for each in customers]
    _check_limits(case := replace(case, customers=tuple(customers)))
    warnings = (each for each in case.warnings if not (WEIGHTLESS in each and has_weight(case)))
    tiers = _tiers({(each.priority, each.id in owed) for each in customers})
    raised = tuple(Raised(priority, own) for (own, _), priority in tiers.items() if priority != own)
    return replace(
        case,
        customers=tuple(replace(each, priority=tiers[each.priority, each.id in owed]) for each in customers),
        backlog=replace(backlog, is_carried=True, raised=raised),
        warnings=(*warnings, *_beyond_any_stock(case, backlog)),
    )


def _beyond_any_stock(case: Case, backlog: Backlog) -> list[str]:
    """Left by a day that pooled its products, it would be short for ever."""
    nameless = {line.customer for line in backlog.lines if line.deliver and not line.product}
    if not (nameless and case.by_product) or any(row.available for row in case.stocks if not row.product):
        return []
    outcome = "names no product, so no product's stock can fill it. Order it again by product, and drop it"
    return [f"The backlog of {_named(nameless)} {outcome}. {_DROP}"]


def _with_what_it_lacks(case: Case, backlog: Backlog, earlier: Iterable[Case]) -> Case:
    """An export lists only the customers and products of its own day."""
    customers, products = dict(case.customer_by_id), dict(case.product_by_id)
    absent = {line.customer for line in backlog.lines} - customers.keys()
    undescribed = {line.product for line in backlog.lines} - products.keys() - {""}
    calendar = Calendar(case.date, case.settings.day)
    for before in earlier if absent or undescribed else ():
        if _is_on_globe(before) == _is_on_globe(case):
            for name in sorted((absent - customers.keys()) & before.customer_by_id.keys()):
                customers[name] = _without_its_day(before, before.customer_by_id[name], calendar)
        products |= {product.id: product for product in before.products if product.id in undescribed}
        undescribed -= products.keys() | {line.product for each in before.customers for line in each.lines}
        if absent <= customers.keys() and not undescribed:
            break
    warnings = []
    if restored := absent & customers.keys():
        outcome = "goes to an earlier day's address, as the customers table has no such row"
        warnings.append(f"The backlog of {_named(restored)} {outcome}. {_DROP}")
    if unknown := absent - customers.keys():
        warnings.append(f"The backlog of {_named(unknown)} waits until the customers table has such a row. {_DROP}")
    return replace(
        case,
        customers=tuple(customers.values()),
        products=tuple(products.values()),
        warnings=(*case.warnings, *warnings),
    )


def _is_on_globe(case: Case) -> bool:
    return any(site.lat is not None for site in case.sites)


def _without_its_day(before: Case, customer: Customer, calendar: Calendar) -> Customer:
    return replace(
        customer.without_goods(),
        bill=NO_BILL,
        priority=before.backlog.own_priority(customer.priority),
        open_spans=calendar.spans(customer.hours) if customer.hours else None,
    )


def _named(ids: Collection[str]) -> str:
    more = f" and {len(ids) - _MOST_NAMED:,} more" if len(ids) > _MOST_NAMED else ""
    return ", ".join(map(quoted, sorted(ids)[:_MOST_NAMED])) + more


def _check_limits(case: Case) -> None:
    def largest(customer: Customer) -> int:
        items = sum(line.deliver for line in customer.lines), sum(line.collect for line in customer.lines)
        return max(customer.deliver, customer.collect, *items)

    customers = case.customers
    cause = f"has more than the limit of {MAX_QUANTITY:,} with the day's own rows"
    problems = [Problem("backlog", cause, _DROP, value=each.id) for each in customers if largest(each) > MAX_QUANTITY]
    if (due := sum(bool(each.deliver or each.collect) for each in customers)) > MAX_CUSTOMERS:
        cause = f"brings the day to {due:,} customers, and the limit is {MAX_CUSTOMERS:,}"
        problems.append(Problem("backlog", cause, _DROP))
    problems += [replace(each, file=f"{each.file}, with the backlog", remedy=_DROP) for each in size_errors(case)]
    if problems:
        raise InputError(problems)


def _tiers(kinds: Collection[tuple[int, bool]]) -> dict[tuple[int, bool], int]:
    """By own priority and whether one waits. Those who wait go just above their own; others move as far as needed."""
    priorities: list[int] = []
    for priority, _ in sorted(kinds):
        priorities.append(max(priority, priorities[-1] + 1) if priorities else priority)
    fitted = (min(priority, MAX_QUANTITY - (len(kinds) - place)) for place, priority in enumerate(priorities, start=1))
    return dict(zip(sorted(kinds), fitted, strict=True))
