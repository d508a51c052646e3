"""The days after the planned one: what runs out, and each site's demand, trunk trucks and stock."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ...model import Site
from ...model.plan import SiteOutlook
from ...model.products import room_of
from ..wording import Words
from .day import Day
from .site_sheet import SiteSheet
from .stock_alerts import most_missing


@dataclass(frozen=True, slots=True, kw_only=True)
class Lack:
    """What one site is expected to run out of, for one cause."""

    site: Site
    cause: str
    by_day: dict[dt.date, Counter[str]]  # in order; by product, which is "" for units

    @property
    def first(self) -> dt.date:
        return next(iter(self.by_day))

    @property
    def products(self) -> list[str]:
        """Those that run out soonest come first, and of those, the ones of which most is missing."""
        return list(dict.fromkeys(name for own in self.by_day.values() for name, _ in own.most_common()))


@dataclass(frozen=True, slots=True, kw_only=True)
class SiteDay:
    """In units."""

    date: dt.date
    ordered: int
    forecast: int  # what is expected beyond the orders
    trunk_trucks: int
    recoveries: int
    closing: int
    closing_empties: int
    safety_stock: int
    lacking: int = 0

    @property
    def demand(self) -> int:
        return self.ordered + self.forecast


@dataclass(frozen=True, slots=True)
class SiteDays:
    site: Site
    days: list[SiteDay]  # the planned day, and then the later ones


@dataclass(frozen=True, slots=True, kw_only=True)
class Outlook:
    lacks: list[Lack]  # the soonest first
    sites: list[SiteDays]
    totals: list[SiteDay]
    bases: list[str]  # a sentence for each way in which days were forecast


def outlook_of(day: Day, sheets: list[SiteSheet]) -> Outlook | None:
    if not day.plan.outlook:
        return None
    rows = sorted(day.plan.outlook, key=lambda row: row.date)
    sites = [
        SiteDays(sheet.site, [_planned(day, sheet), *later])
        for sheet in sheets
        if (later := [_later(day, row) for row in rows if row.site == sheet.site.id])
    ]
    return Outlook(lacks=_lacks(day, rows), sites=sites, totals=list(_totals(sites)), bases=_bases(rows, day.words))


def missing_goods(day: Day, missing: Counter[str]) -> str:
    return day.words.quantity(missing[""]) if set(missing) == {""} else most_missing(day, missing)


def _planned(day: Day, sheet: SiteSheet) -> SiteDay:
    is_plant = sheet.site.kind == "plant"
    supplies = sheet.of_kind("replenishment_out" if is_plant else "replenishment_in")
    recoveries = sheet.of_kind("recovery_in" if is_plant else "recovery_out")
    return SiteDay(
        date=day.plan.date,
        ordered=sheet.account.loaded - sheet.account.brought_back,
        forecast=0,
        trunk_trucks=sum(len(own.lane.trips) for own in supplies if own.lane),
        recoveries=sum(len(own.lane.trips) for own in recoveries if own.lane),
        closing=sheet.units("closing_full"),
        closing_empties=sheet.units("closing_empties"),
        safety_stock=sheet.stock.full_target,
    )


def _later(day: Day, row: SiteOutlook) -> SiteDay:
    products = day.case.product_by_id
    known = next((later for later in day.case.week.days if later.date == row.date), None)
    targets = [(own.product, own.full_target) for own in known.stocks if own.site == row.site] if known else []
    stock = room_of(((own.product, own.quantity) for own in row.runs_out if own.cause != "site_trucks"), products)
    trucks = sum(own.quantity for own in row.runs_out if own.cause == "site_trucks")
    return SiteDay(
        date=row.date,
        ordered=row.ordered,
        forecast=max(row.demand - row.ordered, 0),
        trunk_trucks=row.trunk_trucks,
        recoveries=row.recoveries,
        closing=row.closing,
        closing_empties=row.closing_empties,
        safety_stock=room_of(targets, products) if known else day.case.stock_by_site[row.site].full_target,
        lacking=max(stock, trucks),  # what is not there needs no truck
    )


def _lacks(day: Day, rows: list[SiteOutlook]) -> list[Lack]:
    found = defaultdict[tuple[str, str], dict[dt.date, Counter[str]]](dict)
    for row in rows:
        for own in row.runs_out:
            found[row.site, own.cause].setdefault(row.date, Counter())[own.product] += own.quantity
    lacks = [
        Lack(site=site, cause=cause, by_day=by_day)
        for site in day.sites.values()
        for (name, cause), by_day in found.items()
        if name == site.id
    ]
    return sorted(lacks, key=lambda lack: lack.first)


def _totals(sites: list[SiteDays]) -> Iterator[SiteDay]:
    by_date = defaultdict[dt.date, Counter[str]](Counter)
    figures = "ordered", "forecast", "closing", "closing_empties", "safety_stock", "lacking"
    trucks = "trunk_trucks", "recoveries"  # each stands at both its ends, and counts at the depot
    for own in sites:
        for row in own.days:
            counted = figures + trucks if own.site.kind == "depot" else figures
            by_date[row.date].update({name: getattr(row, name) for name in counted})
    for date, sums in sorted(by_date.items()):
        yield SiteDay(date=date, **{name: sums[name] for name in figures + trucks})


def _bases(rows: list[SiteOutlook], words: Words) -> list[str]:
    """Days share a sentence where they can. It names sites only if that day's are not all forecast alike."""
    sites = defaultdict[tuple[dt.date, str, tuple[dt.date, ...]], list[str]](list)
    for row in rows:
        sites[row.date, row.forecast, row.averaged].append(row.site)
    ways, alike = Counter(date for date, _, _ in sites), defaultdict[str, list[str]](list)
    for (date, basis, averaged), names in sites.items():
        past = ", ".join(map(words.short_date, sorted(averaged)))
        sentence = words(f"forecast_from_{basis}", n=len(averaged), days=past)
        alike[sentence].append(words.day(date) + (f" ({', '.join(names)})" if ways[date] > 1 else ""))
    if len(alike) == 1 < len(ways):
        return [f"{words('every_day')}: {sentence}" for sentence in alike]
    return [f"{', '.join(days)}: {sentence}" for sentence, days in alike.items()]
