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
    for what, old, new in _lanes(before, after):
        if (was := _loads(old, words)) != (now := _loads(new, words)):
            yield words("was_now", what=what, was=was, now=now)


def trunk_reloads(before: Day, after: Day) -> Iterator[Alert]:
    """What comes off each trunk truck and what goes on."""
    words, horizon_min = after.words, after.case.settings.day.horizon_min
    for what, old, new in _lanes(before, after):
        loads = (trunk_loads(lane, day.assortment) if lane else () for lane, day in ((old, before), (new, after)))
        for number, (was, now) in enumerate(zip_longest(*loads), 1):
            if (load := now or was) and not load.trip.frozen and (steps := _reloading(was, now, words)):
                time = words.clock(horizon_min if load.lane.is_recovery else 0)
                yield Alert(f"{time} · {words('trunk_truck_changed', lane=what, number=number)}", steps, None)


def short_differences(was: tuple[ShortItem, ...], now: tuple[ShortItem, ...], words: Words) -> list[str]:
    """A phrase for each product whose figures have changed."""
    old, new = ({item.product.id: item for item in items} for items in (was, now))
    phrases = []
    for product, item in (old | new).items():
        if product not in new:
            phrases.append(words("no_longer_short", product=item.label))
        elif product not in old or (old[product].ordered, old[product].short) != (item.ordered, item.short):
            counts = {name: words.room(getattr(item, name), product) for name in ("ordered", "delivered", "short")}
            figures = words("short_figures", **counts)
            earlier = words.room(old[product].short if product in old else 0, product)
            phrases.append(words("short_changed", product=item.label, figures=figures, was=earlier))
    return phrases


def short_calls(before: Day, after: Day, *, is_loss: bool) -> Iterator[Alert]:
    """To the customers who were told other figures, or none. A line that nobody brings any more is no good news."""
    words = after.words
    coming = {
        (line.customer.id, item.product.id)
        for sheet in after.tours
        for line in sheet.lines
        for item in line.items
        if item.deliver
    }
    for name in after.short_items | before.short_items:
        now = after.short_items.get(name, ())
        still = {item.product.id for item in now}
        was = (
            own
            for own in before.short_items.get(name, ())
            if own.product.id in still or (name, own.product.id) in coming
        )
        told = {own.product.id: own.short for own in before.short_items.get(name, ())}
        loses = any(own.short > told.get(own.product.id, 0) for own in now)
        if loses == is_loss and (differences := short_differences(tuple(was), now, words)):
            customer = after.customers.get(name) or before.customers[name]
            headline = words("phone_customer", customer=full_title(customer))
            yield Alert(headline, "; ".join(differences) + ".", None, customer.phone)


def _lanes(before: Day, after: Day) -> Iterator[tuple[str, Lane | None, Lane | None]]:
    """Each lane of either revision: its name, as it was, and as it is."""
    for kind, lanes in (
        ("replenishment", (before.replenishments, after.replenishments)),
        ("recovery", (before.recoveries, after.recoveries)),
    ):
        old, new = ({(lane.origin.id, lane.destination.id): lane for lane in own} for own in lanes)
        for ends, lane in (old | new).items():
            what = after.words(f"{kind}_lane", origin=full_title(lane.origin), destination=full_title(lane.destination))
            yield what, old.get(ends), new.get(ends)


def _loads(lane: Lane | None, words: Words) -> str:
    if lane is None:
        return words("none")
    loads = " + ".join(f"{n} × {words.amount(load)}" for load, n in lane.trucks_by_load)
    return f"{loads} ({words('n_backhauls', n=lane.backhauls)})" if lane.backhauls else loads


def _reloading(old: TrunkLoad | None, new: TrunkLoad | None, words: Words) -> str:
    if (load := new or old) and not any(own.trip.lines for own in (old, new) if own):  # products are pooled
        more = (new.trip.quantity if new else 0) - (old.trip.quantity if old else 0)
        goods = words.goods(0, abs(more)) if load.lane.is_recovery else words.quantity(abs(more))
        return words("put_on" if more > 0 else "take_off", goods=goods) if more else ""
    was, now = (Counter({cargo.label: cargo.quantity for cargo in load.cargo} if load else {}) for load in (old, new))
    ids, steps = {cargo.label: cargo.product.id for own in (old, new) if own for cargo in own.cargo}, []
    for phrase, difference in ("take_off", was - now), ("put_on", now - was):
        goods = ", ".join(
            words.times(words.room(count, ids[label]), label) for label, count in difference.most_common(_MOST_PRODUCTS)
        )
        if (others := len(difference) - _MOST_PRODUCTS) > 0:
            goods = words("and_other_products", goods=goods, n=others)
        if goods:
            steps.append(words(phrase, goods=goods))
    return " ".join(steps)
