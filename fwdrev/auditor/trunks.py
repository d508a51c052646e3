"""The rules for trunk trucks: their lanes, their number and what they carry."""

import math
from collections import Counter
from collections.abc import Iterator

from ..model import Product
from ..model.plan import Target
from ..model.products import product_of, whole_units
from .evidence import Evidence, Haul, figure
from .orders import Items
from .stocks import closing_empties_room
from .tolerances import TOLERANCE_KG

_LANES = {"replenishment": ("plant", "depot"), "recovery": ("depot", "plant")}
_ROUNDING = 1e-10  # of units and kg; so small that what surely fits passes every other rule


def trunk(evidence: Evidence) -> Iterator[str]:
    """Replenishments run from plant to depot, recoveries back, and full unless a setting frees them of that."""
    case, settings, sites = evidence.case, evidence.case.settings.trunk, evidence.case.site_by_id
    for haul in evidence.hauls:
        trip, (start, end) = haul.trip, _LANES[haul.noun]
        if (sites[trip.origin].kind, sites[trip.destination].kind) != (start, end):
            yield f"{haul} does not run from a {start} to a {end}."
        if math.isinf(haul.km):
            yield f"{haul} has no road or known distance."
        may_have_room = settings.partial_loads or case.by_product or (settings.backhaul and haul.noun == "recovery")
        if not 0 < trip.quantity <= settings.capacity:
            yield f"{haul} carries {trip.quantity} units; a trunk truck takes 1 to {settings.capacity}."
        elif trip.quantity < settings.capacity and not may_have_room:
            yield f"{haul} carries {trip.quantity} units; without partial_loads it must take {settings.capacity}."


def trunk_lines(evidence: Evidence) -> Iterator[str]:
    """With stock by product, a trunk truck's units are the room of its lines, which it can bear."""
    case, max_kg = evidence.case, evidence.case.settings.trunk.max_kg or math.inf
    for haul in evidence.hauls:
        trip, cargo = haul.trip, evidence.books.cargo(haul.trip)
        if not case.by_product:
            if any(line.product for line in trip.lines):
                yield f"{haul} lists products, but they are pooled."
        elif odd := next((line for line in trip.lines if line.quantity <= 0), None):
            yield f"{haul} lists {odd.quantity} items of {odd.product}."
        else:
            if trip.quantity != whole_units(room := evidence.books.room(cargo)):
                yield f"{haul} is listed with {trip.quantity} units, for items of {figure(room)}."
            if (kg := _kg(evidence, haul.noun, cargo)) > max_kg + TOLERANCE_KG:
                yield f"{haul} carries {figure(kg)} kg; a trunk truck takes {figure(max_kg)}."


def pallets(evidence: Evidence) -> Iterator[str]:
    """A replenishment carries whole pallets."""
    for haul in _by_product(evidence):
        for name, count in evidence.books.cargo(haul.trip).items():
            if count % (pallet := _product(evidence, name).pallet):
                yield f"{haul} carries {count} items of {name}, which is no multiple of a pallet of {pallet}."


def trunk_count(evidence: Evidence) -> Iterator[str]:
    """A plant sends no more replenishments, and gets no more recoveries, than `[trunk] count`."""
    plan, most = evidence.plan, evidence.case.settings.trunk.count
    for verb, noun, trips in (
        ("sends", "replenishments", [(trip.origin, trip.frozen) for trip in plan.replenishments]),
        ("gets", "recoveries", [(trip.destination, trip.frozen) for trip in plan.recoveries]),
    ):
        with_new = {plant for plant, is_frozen in trips if not is_frozen}
        for plant, count in Counter(plant for plant, _ in trips).items():
            if most is not None and count > most and plant in with_new:
                yield f"{plant} {verb} {count} {noun}, but [trunk] count is {most}."


def backhaul(evidence: Evidence) -> Iterator[str]:
    """A replenishment's truck takes at most one recovery home, on its own lane."""
    is_allowed = evidence.case.settings.trunk.backhaul
    for haul in (haul for haul in evidence.hauls if haul.trip.backhaul and not haul.rides_home):
        if haul.noun == "replenishment":
            yield f"{haul} is marked as a backhaul, which only a recovery can be."
        elif not is_allowed:
            yield f"{haul} is marked as a backhaul, but [trunk] backhaul is off."
        else:
            yield f"{haul} is marked as a backhaul, but no replenishment's truck on that lane is free to take it."


def empties_taken(evidence: Evidence) -> Iterator[str]:
    """With backhauls, a recovery takes all the empties that its depot can spare and its plant has room for."""
    case, books = evidence.case, evidence.books
    for haul in (haul for haul in evidence.hauls if haul.noun == "recovery" and case.settings.trunk.backhaul):
        plant, cargo = case.site_by_id[haul.trip.destination], books.cargo(haul.trip)
        free = math.inf if plant.max_empties is None else plant.max_empties - closing_empties_room(evidence, plant.id)
        for name, book in books.at(haul.trip.origin).items():
            spare, one = book.closing_empties - book.stock.empties_required, Items({name: 1})
            if spare > 0 and books.room(one) <= free + _ROUNDING and fits(evidence, "recovery", cargo + one):
                yield f"{haul} has room left, but {book.empty(spare)} that are not required stay behind."
                break


def spare_room(evidence: Evidence) -> Iterator[str]:
    """Unless `partial_loads`, no further pallet could go on a replenishment: of what its depot needs next, or if the
    targets do not say, of what it delivers today."""
    books, asked = evidence.books, {(own.site, own.product): own for own in evidence.plan.targets}
    with_needs = {own.site for own in asked.values() if own.next_need}
    for haul in _by_product(evidence) if not evidence.case.settings.trunk.partial_loads else ():
        trip, cargo, free = haul.trip, books.cargo(haul.trip), _room_for_full(evidence, haul.trip.destination)
        for name, book in books.at(trip.destination).items():
            pallet = Items({name: _product(evidence, name).pallet})
            wanted, kept = (asked.get((site, name), Target(site=site)) for site in (trip.destination, trip.origin))
            is_wanted = wanted.next_need if trip.destination in with_needs else book.loaded.total
            source = books.of(trip.origin, name)
            can_be_spared = min(source.left_early, source.left - max(kept.quantity, kept.next_need)) >= pallet[name]
            has_room = books.room(pallet) <= free + _ROUNDING
            if is_wanted and can_be_spared and has_room and fits(evidence, "replenishment", cargo + pallet):
                yield (
                    f"{haul} has room for {book.full(pallet[name])} more, which {trip.origin} can spare;"
                    " without partial_loads it must be filled."
                )
                break


def spare_stock(evidence: Evidence) -> Iterator[str]:
    """Stock that the day does not need goes only to a depot that closes within `max_full`. What is called spare is."""
    stated = Counter[tuple[str, str]]()
    pooled = (haul for haul in evidence.hauls if haul.noun == "replenishment" and evidence.plan.targets)
    for haul in _by_product(evidence) or pooled:
        depot = evidence.case.site_by_id[haul.trip.destination]
        stated[depot.id, ""] += haul.trip.spare
        for line in haul.trip.lines:
            stated[depot.id, line.product] += line.spare
            if line.spare and not 0 < line.spare <= line.quantity:
                yield f"{haul} calls {line.spare} of its {line.quantity} items of {line.product} spare."
        if (free := _room_for_full(evidence, depot.id)) < -1e-6 and (idle := unneeded(evidence, haul)):
            name, count = next(iter(idle.items()))
            yield (
                f"{haul} carries {evidence.books.of(depot.id, name).full(count)} that the day does not need,"
                f" but {depot.id} closes {figure(-free)} units above its max_full of {depot.max_full}."
            )
    for (site, name), count in stated.items():
        if count > (left := max((book := evidence.books.of(site, name)).left, 0)):
            yield f"Replenishments call {book.full(count)} spare, but the tours of {site} leave only {left}."


def unneeded(evidence: Evidence, haul: Haul) -> Items:
    """The whole pallets of a replenishment that its depot's tours could do without. A pooled truck that must go full
    is one pallet."""
    items, trunk = Items(), evidence.case.settings.trunk
    for name, count in evidence.books.cargo(haul.trip).items():
        pallet = _product(evidence, name).pallet if evidence.case.by_product or trunk.partial_loads else trunk.capacity
        items[name] = min(count, evidence.books.of(haul.trip.destination, name).left) // pallet * pallet
    return +items


def fits(evidence: Evidence, noun: str, items: Items) -> bool:
    settings = evidence.case.settings.trunk
    is_light = not evidence.case.by_product or _kg(evidence, noun, items) <= (settings.max_kg or math.inf) + _ROUNDING
    return is_light and evidence.books.room(items) <= settings.capacity + _ROUNDING


def _by_product(evidence: Evidence) -> list[Haul]:
    """The replenishments whose lines the plan chooses."""
    return [haul for haul in evidence.hauls if haul.noun == "replenishment" and evidence.case.by_product]


def _room_for_full(evidence: Evidence, site: str) -> float:
    """At the close, with what frozen tours bring back. Negative above `max_full`."""
    if (limit := evidence.case.site_by_id[site].max_full) is None:
        return math.inf
    tours = {tour.id: tour for tour in evidence.frozen_tours if tour.site == site}
    back = sum(tour.loaded - tour.deliver for tour in tours.values())
    back += sum(entry.deliver for entry in evidence.plan.cancellations if entry.tour in tours)
    left = {name: max(book.left, 0) for name, book in evidence.books.at(site).items()}
    return limit - evidence.books.room(left) - max(0, min(back, limit + 1))


def _kg(evidence: Evidence, noun: str, items: Items) -> float:
    products = ((_product(evidence, name), count) for name, count in items.items())
    return math.fsum(count * (own.empty_kg if noun == "recovery" else own.kg) for own, count in products)


def _product(evidence: Evidence, name: str) -> Product:
    return product_of(name, evidence.case.product_by_id)
