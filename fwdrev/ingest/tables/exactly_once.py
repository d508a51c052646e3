"""Which of the export's orders another published day has already."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ...model import Line
from .order_rows import Entry, OrderRows
from .published import Published, Sent

Matches = dict[str, list[Sent]]  # by the `order_id` of some of an entry's rows

_WEEK = dt.timedelta(7)  # after which an order's id may stand for a new one
_SEND_MORE = "If more is to go, list it as a new order, with an order_id of its own."


def done_parts(rows: OrderRows, entries: Sequence[Entry], day: dt.date, published: Published) -> dict[Entry, set[str]]:
    """For those of `entries` that went, wholly or in part, the ids of the rows that did."""
    days, by_customer = published.days(), defaultdict[str, list[Sent]](list)
    for sent in published.orders(min([day - _WEEK, *(entry.earliest for entry in entries)])):
        if sent.day != day:
            by_customer[sent.order.customer].append(sent)
    matcher = _Matcher(rows, day)
    done, changed = {}, list[tuple[Entry, Iterable[str], str]]()
    for entry in entries:
        if matches := matcher.matches(entry, by_customer[entry.customer]):
            done[entry] = set(matches)
            if entry.latest >= day and (change := _change(rows, entry, matches)):
                changed.append((entry, list(matches), change))
        elif entry.is_flexible and entry.date != day and days.get(entry.date) is False:
            done[entry] = set(entry.parts)
    rows.warn(changed, _SEND_MORE)
    doubted = []
    for entry in (entry for entry in entries if entry not in done and entry.latest >= day):
        if old := matcher.vanished(entry, by_customer[entry.customer]):
            cause = f"has an order that is taken to be new, though it may be that of the plan of {old.day}"
            doubted.append((entry, entry.parts, cause))
    rows.warn(doubted, "If it is that one, take it out. With an order_id, a changed order is recognised.")
    return done


class _Matcher:
    def __init__(self, rows: OrderRows, day: dt.date) -> None:
        self._rows, self._day = rows, day
        self._listed: Mapping[object, Entry] = {(entry.customer, *entry.span): entry for entry in rows.entries}
        self._claimed: set[int] = set()  # what was sent, and has been recognised by its lines alone

    def matches(self, entry: Entry, sent: Iterable[Sent]) -> Matches:
        near = [
            each
            for each in sent
            if (entry.is_flexible or each.order.earliest < each.order.latest)
            and (_overlap(entry, each) or each.order.latest >= self._day or _is_postponed(entry, each))
        ]
        matches: Matches = {}
        for order_id in sorted(entry.parts, reverse=True) if near else ():  # rows without an id come last
            if order_id:
                found = [each for each in near if order_id in each.order.ids and self._may_be(entry, each)]
            else:
                found = [each for own in matches.values() for each in own]
            unnamed = [each for each in near if not (order_id and each.order.ids)]
            if found := found or [each for each in unnamed if (each.order.earliest, each.order.latest) == entry.span]:
                matches[order_id] = found
        if not matches and not entry.recurs and (alike := self._alike(entry, near)):
            self._claimed.add(id(alike))
            return {order_id: [alike] for order_id in entry.parts}
        return matches

    def _may_be(self, entry: Entry, sent: Sent) -> bool:
        """The lines of one order may each have their own range, and ids are used again."""
        order, listed = sent.order, self._listed.get(sent.order.key)
        if listed is entry:
            return True
        ids = [each for each in listed.parts if each in ("", *order.ids)] if listed else []
        if listed and any(ids) and not _items(order.lines) - _items(self._rows.lines(listed, ids)):
            return False
        products = [{line.product for line in lines} for lines in (order.lines, self._rows.lines(entry))]
        return bool(products[0] & products[1]) or any("" in each for each in products)

    def _alike(self, entry: Entry, near: Iterable[Sent]) -> Sent | None:
        unlisted = self._unlisted(entry, near)
        return next((own for own in unlisted if _items(own.order.lines) == _items(self._rows.lines(entry))), None)

    def vanished(self, entry: Entry, sent: Iterable[Sent]) -> Sent | None:
        """One with a range that the entry may have taken the place of, with other quantities and other days."""
        ranged = (each for each in sent if each.order.earliest < each.order.latest and not entry.recurs)
        return next(self._unlisted(entry, ranged), None)

    def _unlisted(self, entry: Entry, sent: Iterable[Sent]) -> Iterator[Sent]:
        for each in sent:
            is_free = each.order.key not in self._listed and id(each) not in self._claimed
            if is_free and _overlap(entry, each) and not (each.order.ids and any(entry.parts)):
                yield each


def _change(rows: OrderRows, entry: Entry, matches: Matches) -> str:
    sent = list({id(each): each for own in matches.values() for each in own}.values())
    then = _items(line for each in sent for line in each.order.lines)
    now = _items(rows.lines(entry, matches.keys()))
    is_whole = all(order_id in matches for each in sent for order_id in each.order.ids) or not any(matches)
    changes = {
        "other quantities": bool(now - then) or (is_whole and now != then),
        "another range of days": any((each.order.earliest, each.order.latest) != entry.span for each in sent),
    }
    what = " and ".join(name for name, is_changed in changes.items() if is_changed)
    days = " and ".join(sorted({str(each.day) for each in sent}))
    return what and f"has an order that is in the plan of {days} with {what}, so it does not go again"


def _is_postponed(entry: Entry, sent: Sent) -> bool:
    order = sent.order
    return order.earliest < order.latest < entry.earliest and entry.earliest - order.earliest < _WEEK


def _overlap(entry: Entry, sent: Sent) -> bool:
    return entry.earliest <= sent.order.latest and sent.order.earliest <= entry.latest


def _items(lines: Iterable[Line]) -> Counter[tuple[str, str]]:
    items = Counter[tuple[str, str]]()
    for line in lines:
        items.update({(line.product, "deliver"): line.deliver, (line.product, "collect"): line.collect})
    return +items
