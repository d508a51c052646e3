"""A what-if holds on the days that a case looks ahead to as well."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from ..model import Case, Stock
from ..model.week import Expected, LaterDay, LaterStock
from ..network import Travel

_DAILY_FIGURES = ("produced", "empties_required", "empties_used", "full_target")


def with_each_later_day(case: Case, change: Callable[[LaterDay], LaterDay]) -> Case:
    return replace(case, week=replace(case.week, days=tuple(map(change, case.week.days))))


def with_later_figure(case: Case, stock: Stock, column: str) -> Case:
    """Repeats that figure of `stock` on every later day, unless it is a count, which is of one morning."""

    def changed(day: LaterDay) -> LaterDay:
        rows = {(row.site, row.product): row for row in day.stocks}
        row = rows.get(key := (stock.site, stock.product)) or LaterStock(site=stock.site, product=stock.product)
        rows[key] = replace(row, **{column: getattr(stock, column)})
        return replace(day, stocks=tuple(rows.values()))

    return with_each_later_day(case, changed) if column in _DAILY_FIGURES else case


def with_late_production(case: Case, site: str) -> Case:
    def changed(day: LaterDay) -> LaterDay:
        return replace(day, stocks=tuple(replace(row, is_late=row.is_late or row.site == site) for row in day.stocks))

    return with_each_later_day(case, changed)


def without_later_sites(case: Case, gone: Collection[str]) -> Case:
    """What a closed site was expected to deliver falls to the nearest open one."""
    if not (gone and case.week.days):
        return case
    travel, staying = Travel(case), [site.id for site in case.sites if site.id not in gone]
    numbers = [travel.site_index[site] for site in staying]
    heirs = {site: staying[int(travel.legs(numbers, travel.site_index[site])[0].argmin())] for site in gone}

    def changed(day: LaterDay) -> LaterDay:
        return replace(
            day,
            stocks=tuple(row for row in day.stocks if row.site not in gone),
            fleet=day.fleet and tuple(truck for truck in day.fleet if truck.site not in gone),
            forecast=_added_up(row._replace(site=heirs.get(row.site, row.site)) for row in day.forecast),
        )

    return with_each_later_day(case, changed)


def _added_up(forecast: Iterable[Expected]) -> tuple[Expected, ...]:
    sums: dict[tuple[str, str], Expected] = {}
    for row in forecast:
        if other := sums.get((row.site, row.product)):
            collect = None if row.collect is None or other.collect is None else row.collect + other.collect
            row = row._replace(deliver=row.deliver + other.deliver, collect=collect)
        sums[row.site, row.product] = row
    return tuple(sums.values())
