"""The alerts about stock. A site that lacks many products gets one for them all, and its stock account names each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from ...model import Shortfall, ShortLine
from ...model.plan import Overdraft
from .alert import Alert
from .day import Day, full_title

_Lack = TypeVar("_Lack", Overdraft, Shortfall, ShortLine)
MOST_PRODUCTS = 4  # of one site, to have an alert each


def overdrafts(day: Day) -> Iterator[Alert]:
    words = day.words
    for site, lacks in _by_site(day.plan.overdrafts).items():
        goods = _named(day, lacks) if day.case.by_product else words.quantity(lacks[0].quantity)
        headline = words("negative_stock", site=full_title(day.sites[site]), goods=goods)
        yield Alert(headline, words("negative_stock_detail"), site)


def short_products(day: Day) -> Iterator[Alert]:
    words = day.words
    for site, lines in _by_site(day.plan.short_lines).items():
        by_product = defaultdict[str, list[ShortLine]](list)
        for line in lines:
            by_product[line.product].append(line)
        name = full_title(day.sites[site]) if site else words("the_stock")
        if len(by_product) > MOST_PRODUCTS:
            headline = words("short_of_products", site=name, products=len(by_product), n=_customers(lines))
            remedy = words("short_of_products_remedy", goods=_named(day, lines))
            said = _sentences(day, lines)
            further = words("short_elsewhere") if "product_short_too" in said else "", said.get("trunk_count", "")
            yield Alert(headline, " ".join(filter(None, (remedy, *further))), site or None, subject=("short", site))
            continue
        for product, own in by_product.items():
            headline = words("short_of_product", site=name, goods=_named(day, own), n=_customers(own))
            detail = " ".join(_sentences(day, own).values())
            yield Alert(headline, detail, site or None, subject=("short", site, product))


def shortfalls(day: Day) -> Iterator[Alert]:
    words = day.words
    for site, lacks in _by_site(day.plan.shortfalls).items():
        name = full_title(day.sites[site])
        if len(lacks) > MOST_PRODUCTS:
            headline = words("short_of_many_empties", site=name, n=len(lacks))
            remedy = words("short_of_many_empties_remedy", goods=_named(day, lacks))
            said = _sentences(day, lacks)
            further = said.get("empties_short_elsewhere", ""), said.get("trunk_count", "")
            yield Alert(headline, " ".join(filter(None, (remedy, *further))), site, subject=("empties", site))
            continue
        for lack in lacks:
            if lack.product:
                headline = words("short_of_product_empties", site=name, goods=_named(day, [lack]))
                yield Alert(headline, words.explain(lack), site, subject=("empties", site, lack.product))
            else:
                yield Alert(
                    words("short_of_empties", site=name, n=words.room(lack.quantity)), words.explain(lack), site
                )


def overflows(day: Day) -> Iterator[Alert]:
    words = day.words
    for own in day.plan.overflows:
        headline = words("yard_overflows", site=full_title(day.sites[own.site]), goods=words.quantity(own.quantity))
        yield Alert(headline, words.explain(own), own.site, subject=("overflow", own.site))


def _by_site(lacks: Iterable[_Lack]) -> dict[str, list[_Lack]]:
    by_site = defaultdict[str, list[_Lack]](list)
    for lack in lacks:
        by_site[lack.site].append(lack)
    return by_site


def _customers(lines: list[ShortLine]) -> int:
    return len({line.customer for line in lines})


def _sentences(day: Day, lacks: Sequence[Shortfall | ShortLine]) -> dict[str, str]:
    """One for each cause."""
    return {cause: text for lack in lacks for cause, text in day.words.sentences(lack).items()}


def _named(day: Day, lacks: Sequence[Overdraft | Shortfall | ShortLine]) -> str:
    missing = defaultdict[str, int](int)
    for lack in lacks:
        missing[lack.product] += lack.quantity
    return most_missing(day, missing)


def most_missing(day: Day, missing: Mapping[str, int]) -> str:
    """The products of which most is missing, and how many others there are."""
    worst = sorted(missing, key=lambda product: -missing[product])[:MOST_PRODUCTS]
    goods = ", ".join(
        day.words.times(day.words.room(missing[name], name), day.assortment.label(name)) for name in worst
    )
    return day.words("and_other_products", goods=goods, n=others) if (others := len(missing) - len(worst)) else goods
