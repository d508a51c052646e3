"""Each site's stock account by product, with what runs out first."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from ...model import Product, Stock, StockAccount, product_accounts
from ...model.products import whole_units
from .day import Day

# The sentences of a short line that say what to do. The alert has them, once for all the site's products.
REMEDIES = ("product_short", "product_short_too", "trunk_count")


@dataclass(frozen=True, slots=True, kw_only=True)
class ProductStock:
    """In items."""

    product: Product
    label: str
    stock: Stock
    account: StockAccount
    short: int  # what the site's short lines lack
    reasons: tuple[str, ...]  # why no more of it comes
    overdraft: int
    empties_short: int

    @property
    def full_in(self) -> int:
        return self.account.produced + self.account.replenished_in + self.account.brought_back

    @property
    def full_out(self) -> int:
        return self.account.loaded + self.account.replenished_out

    @property
    def empties_in(self) -> int:
        return self.account.collected + self.account.recovered_in

    @property
    def runs_out(self) -> bool:
        return bool(self.short or self.overdraft or (self.full_out and self.account.closing_full <= 0))

    @property
    def below_safety(self) -> int:
        return max(self.stock.full_target - max(self.account.closing_full, 0), 0)

    @property
    def is_idle(self) -> bool:
        moves = self.full_in or self.full_out or self.empties_in or self.account.recovered_out
        return not (moves or self.runs_out or self.empties_short or self.stock.empties_used or self.below_safety)

    @property
    def is_held(self) -> bool:
        return bool(self.account.closing_full or self.account.closing_empties)

    @property
    def days_left(self) -> float:
        """How long the closing stock lasts at the day's rate."""
        return self.account.closing_full / self.full_out if self.full_out else math.inf


def product_stocks(day: Day) -> dict[str, list[ProductStock]]:
    """By site; nothing where products are pooled."""
    if not day.case.by_product:
        return {}
    plan, short, reasons = day.plan, Counter[tuple[str, str]](), defaultdict[tuple[str, str], dict[str, str]](dict)
    for line in plan.short_lines:
        short[line.site, line.product] += line.quantity
        reasons[line.site, line.product] |= day.words.sentences(line)
    overdrafts = {(own.site, own.product): own.quantity for own in plan.overdrafts}
    shortfalls = {(own.site, own.product): own.quantity for own in plan.shortfalls}
    accounts = product_accounts(day.case, plan)
    untouched = StockAccount(opening_full=0, opening_empties=0, produced=0)
    rows: dict[str, list[ProductStock]] = {site: [] for site in day.case.site_by_id}
    for key in sorted({*accounts, *short}, key=lambda key: day.assortment.rank(key[1])):
        if key[0] in rows:
            row = ProductStock(
                product=day.assortment.product(key[1]),
                label=day.assortment.label(key[1]),
                stock=day.case.stock_of(*key),
                account=accounts.get(key, untouched),
                short=short[key],
                reasons=tuple(text for cause, text in reasons[key].items() if cause and cause not in REMEDIES),
                overdraft=overdrafts.get(key, 0),
                empties_short=shortfalls.get(key, 0),
            )
            rows[key[0]].append(row)
    return {site: sorted(own, key=_urgency) for site, own in rows.items()}


def room(rows: list[ProductStock], figure: str) -> int:
    """One figure of the accounts, in units. The stops' own units would not do: each of them is rounded up."""
    return whole_units(math.fsum(getattr(row.account, figure) * row.product.units for row in rows))


def _urgency(row: ProductStock) -> tuple[float, ...]:
    return -row.overdraft, -row.short, not row.runs_out, -row.empties_short, row.days_left, row.is_idle
