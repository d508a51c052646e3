"""The rules for full units and empties: equations (3) to (7) of the paper, for each product that is kept apart."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ..model import Shortfall
from ..model.plan import Overdraft
from ..model.products import whole_units
from .evidence import Evidence, figure


def plant_stock(evidence: Evidence) -> Iterator[str]:
    """A plant's tours and replenishments take no more than it holds."""
    for site, book in evidence.books.each("plant"):
        if (taken := book.loaded + book.sent).overdraws(book.stock.available):
            yield f"{site} ships {book.full(taken.total)}, but holds {book.stock.available}."


def opening_stock(evidence: Evidence) -> Iterator[str]:
    """Tours that leave a depot before the replenishments can be loaded take no more than its opening stock."""
    for site, book in evidence.books.each("depot"):
        if book.loaded_early.overdraws(book.stock.opening):
            yield (
                f"{site} loads {book.full(book.loaded_early.total)} before minute {evidence.case.ready_min(site):g},"
                f" but opens with {book.stock.opening}."
            )


def late_production(evidence: Evidence) -> Iterator[str]:
    """Where production has a time, a plant's earlier tours and all its replenishments take only what it opens with."""
    for site, book in evidence.books.each("plant"):
        stock, taken = book.stock, book.loaded_early + book.sent
        if stock.ready_min is not None and stock.produced and taken.overdraws(stock.full):
            yield (
                f"{site} ships {book.full(taken.total)} before its production is ready at minute"
                f" {stock.ready_min:g}, but opens with {stock.full}."
            )


def depot_stock(evidence: Evidence) -> Iterator[str]:
    """A depot's tours take no more than its opening stock and its replenishments."""
    for site, book in evidence.books.each("depot"):
        if book.loaded.overdraws((held := book.stock.available) + book.received):
            yield f"{site} loads {book.full(book.loaded.total)}, but opens with {held} and receives {book.received}."


def overdrafts(evidence: Evidence) -> Iterator[str]:
    """Where frozen work takes full units that a site does not have by then, the plan states how many."""
    entries = _stated(evidence, evidence.plan.overdrafts)
    for site, book in evidence.books.each():
        early = (book.loaded_early + book.sent).frozen - book.stock.opening
        missing = max(early, (book.loaded + book.sent).frozen - book.stock.available - book.received, 0)
        if (stated := entries[site, book.product]) != missing:
            yield f"Frozen work takes {book.full(missing)} that {site} does not have, but the plan states {stated}."


def empties(evidence: Evidence) -> Iterator[str]:
    """A site sends only empties that it holds, and closes with those required or states exactly what is missing."""
    entries = _stated(evidence, evidence.plan.shortfalls)
    for site, book in evidence.books.each():
        held, required = book.stock.empties + book.empties_gained, book.stock.empties_required
        missing = max(0, required - book.closing_empties)
        if book.empties_sent.overdraws(held):
            yield f"{site} sends {book.empty(book.empties_sent.total)}, but has {held}."
        elif (stated := entries[site, book.product]) != missing:
            yield (
                f"{site} closes with {book.empty(book.closing_empties)} and must have {required}:"
                f" its shortfall is {missing}, but the plan states {stated}."
            )


def yard(evidence: Evidence) -> Iterator[str]:
    """The plan states exactly the room by which a site's empties close above its `max_empties`."""
    stated = Counter[str]()
    for entry in evidence.plan.overflows:
        stated[entry.site] += entry.quantity
    for site in evidence.case.sites:
        if site.max_empties is None:
            if stated[site.id]:
                yield f"{site.id} has no max_empties, but the plan states an overflow of {stated[site.id]}."
            continue
        room = closing_empties_room(evidence, site.id)
        if stated[site.id] != (excess := max(0, whole_units(room) - site.max_empties)):
            yield (
                f"{site.id} closes with {figure(room)} units of empties and has room for {site.max_empties}:"
                f" its overflow is {excess}, but the plan states {stated[site.id]}."
            )


def closing_empties_room(evidence: Evidence, site: str) -> float:
    books = evidence.books
    return books.room({product: max(book.closing_empties, 0) for product, book in books.at(site).items()})


def _stated(evidence: Evidence, entries: Iterable[Shortfall | Overdraft]) -> Counter[tuple[str, str | None]]:
    stated = Counter[tuple[str, str | None]]()
    for entry in entries:
        stated[entry.site, entry.product if evidence.case.by_product else None] += entry.quantity
    return stated
