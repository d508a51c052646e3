"""How the trunk loads and the short lines of two revisions differ."""

from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest

from ..wording import Words
from .alert import Alert
from .day import Day, full_title
from .short_lines import ShortItem
from .trunk import Lane, TrunkLoad, trunk_loads

_MOST_PRODUCTS = 12  # in one line; the truck's own list has them all


def trunk_changes(before: Day, after: Day) -> Iterator[str]:
    words = after.words
    for kind, lanes in (
        ("replenishment", (before.replenishments, after.replenishments)),
        ("recovery", (before.recoveries, after.recoveries)),
    ):
        old, new = ({(lane.origin.id, lane.destination.id): lane for lane in own} for own in lanes)
        for ends, lane in (old | new).items():
            what = words(f"{kind}_lane", origin=full_title(lane.origin), destination=full_title(lane.destination))
            was, now = _loads(old.get(ends), words), _loads(new.get(ends), words)
            if was != now:
                yield words("was_now", what=what, was=was, now=now)
            if after.case.by_product and ends in new:
                earlier = trunk_loads(old[ends], before.assortment) if ends in old else ()
                for old_load, load in zip_longest(earlier, trunk_loads(lane, after.assortment)):
                    if load and (steps := _reloading(old_load, load, words)):
                        yield words("trunk_truck_changed", lane=what, number=load.number, steps=steps)


def short_differences(was: tuple[ShortItem, ...], now: tuple[ShortItem, ...], words: Words) -> list[str]:
    """A phrase for each product whose figures have changed."""
    old, new = ({item.product.id: item for item in items} for items in (was, now))
    phrases = []
    for product, item in (old | new).items():
        if product not in new:
            phrases.append(words("no_longer_short", product=item.label))
        elif product not in old or (old[product].ordered, old[product].short) != (item.ordered, item.short):
            figures = words("short_figures", ordered=item.ordered, delivered=item.delivered, short=item.short)
            earlier = old[product].short if product in old else 0
            phrases.append(words("short_changed", product=item.label, figures=figures, was=earlier))
    return phrases


def short_calls(before: Day, after: Day) -> Iterator[Alert]:
    """To the customers who were told other figures, or none."""
    words = after.words
    for name in after.short_items | before.short_items:
        differences = short_differences(before.short_items.get(name, ()), after.short_items.get(name, ()), words)
        if differences:
            customer = after.customers.get(name) or before.customers[name]
            headline = words("phone_customer", customer=full_title(customer))
            yield Alert(headline, "; ".join(differences) + ".", None, customer.phone)


def _loads(lane: Lane | None, words: Words) -> str:
    if lane is None:
        return words("none")
    loads = " + ".join(f"{n} × {words.number(load)}" for load, n in lane.trucks_by_load)
    return f"{loads} ({words('n_backhauls', n=lane.backhauls)})" if lane.backhauls else loads


def _reloading(old: TrunkLoad | None, new: TrunkLoad, words: Words) -> str:
    was, now = (
        Counter({cargo.label: cargo.quantity for cargo in own}) for own in (old.cargo if old else (), new.cargo)
    )
    steps = []
    for phrase, difference in ("take_off", was - now), ("put_on", now - was):
        goods = ", ".join(words.times(count, label) for label, count in difference.most_common(_MOST_PRODUCTS))
        if (others := len(difference) - _MOST_PRODUCTS) > 0:
            goods = words("and_other_products", goods=goods, n=others)
        if goods:
            steps.append(words(phrase, goods=goods))
    return " ".join(steps)
