"""The rules for short lines: a line goes short only for want of its product, and then fairly.

Both take the tours as they are. That other tours might serve more makes a plan worse, not invalid. Neither judges a
customer whose stop was settled before a rerun's search, as its share was that of an earlier moment.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ..model import Customer, ShortLine, VehicleType
from ..model.products import product_of
from .evidence import Evidence, Haul
from .loads import LoadRule
from .orders import Items
from .trunks import fits, unneeded
from .visits import settled_first, surely_takes, whole_order


class Source(NamedTuple):
    site: str
    is_early: bool  # it draws on the opening stock alone


class Share(NamedTuple):
    customer: Customer
    got: int
    wanted: int

    def off_by(self, items: int) -> Fraction:
        return Fraction(self.got + items, self.wanted)


def short_lines(evidence: Evidence) -> Iterator[str]:
    """Only with stock by product, and of no more than is due."""
    if evidence.plan.short_lines and not evidence.case.by_product:
        yield "The plan has short lines, but products are pooled, so an order goes whole or is unserved."
    for name, short in evidence.short.items():
        if (customer := evidence.case.customer_by_id.get(name)) is None:
            continue
        order = evidence.orders.get((name, "deliver"))
        due = order.left_by_frozen if order else Items({"": customer.deliver})
        for product in short - due:
            yield f"{name} is {short[product]} short of {_named(product)}, but only {due[product]} are due."


def short_needed(evidence: Evidence) -> Iterator[str]:
    """The site has none left in time for the tour, and no trunk truck could have brought another pallet."""
    shortage = _Shortage(evidence)
    for line, customer in shortage.lines:
        subject, sources = f"{line.customer} is short of {_named(line.product)}", shortage.sources(line, customer)
        if not sources:
            yield f"{subject} at {line.site or 'any site'}, which does not serve it."
        elif all(ways := [shortage.way_to_more(source, line.product) for source in sources]):
            yield f"{subject}, but {ways[0]}."


def fair_shares(evidence: Evidence) -> Iterator[str]:
    """Of one site's stock, a lower tier gets nothing that a higher one lacks, and one tier's shares are equal to within
    an item. But a tour that leaves early has no claim on what comes in later."""
    shortage = _Shortage(evidence)
    for line, customer in shortage.lines:
        if (source := shortage.only_source(line, customer)) is None:
            continue
        own, book = shortage.share(customer, line.product), evidence.books.of(source.site, line.product)
        opening_left = book.stock.opening - book.loaded_early.total - book.sent.total
        waves = [True] if source.is_early and opening_left <= 0 else [True, False]
        for other in (each for wave in waves for each in shortage.best_served[source.site, wave, line.product]):
            subject = f"{customer.id} gets {own.got} of {own.wanted} items of {_named(line.product)} from {source.site}"
            if other.customer.priority < customer.priority:
                yield f"{subject}, but {other.customer.id}, of a lower priority, gets {other.got}."
                break
            if other.customer.priority == customer.priority and other.off_by(-1) > own.off_by(1):
                yield f"{subject}, but {other.customer.id}, of the same priority, gets {other.got} of {other.wanted}."
                break


class _Shortage:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence, self._case, known = evidence, evidence.case, evidence.case.customer_by_id
        settled = settled_first(evidence) | {stop.customer for tour in evidence.frozen_tours for stop in tour.stops}
        self.lines = [
            (line, known[line.customer])
            for line in evidence.plan.short_lines
            if self._case.by_product and line.customer in known and line.customer not in settled and line.quantity > 0
        ]
        self._visits = defaultdict[str, set[Source]](set)
        self._got = defaultdict[str, Items](Items)
        self._callers: dict[str, tuple[list[VehicleType], bool]] = {}
        self._ways: dict[tuple[str, str], str] = {}
        for drive in evidence.drives if self.lines else ():
            for stop in (stop for stop in drive.tour.stops if stop.customer not in settled):
                self._visits[stop.customer].add(Source(drive.site.id, evidence.books.is_early(drive.tour)))
                self._got[stop.customer] += evidence.books.goods(drive.tour, stop, "deliver")

    def sources(self, line: ShortLine, customer: Customer) -> list[Source]:
        """Where the missing items would have come from. A visit that nothing is left of is on no tour, so for
        that the line's own word is taken."""
        (trucks, is_split), sources = self._trucks(customer), set(self._visits[customer.id])
        if is_split or not sources:
            sites = {truck.site for truck in trucks if line.site in ("", truck.site)}
            sources |= {Source(site, not self._can_wait(customer, site)) for site in sites}
        return sorted(sources)

    def only_source(self, line: ShortLine, customer: Customer) -> Source | None:
        """None where the plan leaves open how much of the line is asked of which stock."""
        trucks, is_split = self._trucks(customer)
        if is_split and any(truck.site != trucks[0].site or self._case.ready_min(truck.site) > 0 for truck in trucks):
            return None
        sources = self.sources(line, customer)
        return sources[0] if len({source.site for source in sources}) == 1 else None

    def share(self, customer: Customer, product: str) -> Share:
        got = self._got[customer.id][product]
        return Share(customer, got, got + self._evidence.short.get(customer.id, Items())[product])

    @cached_property
    def best_served(self) -> defaultdict[tuple[str, bool, str], list[Share]]:
        """By site, wave and product: of each tier, the customer with the largest share."""
        tiers = defaultdict[tuple[str, bool, str, int], list[Share]](list)
        for name, sources in self._visits.items():
            customer = self._case.customer_by_id[name]
            for product in self._got[name] if len(sources) == 1 else ():
                tiers[*min(sources), product, customer.priority].append(self.share(customer, product))
        best = defaultdict[tuple[str, bool, str], list[Share]](list)
        for key, shares in tiers.items():
            best[key[:3]].append(max(shares, key=lambda share: share.off_by(-1)))
        return best

    def way_to_more(self, source: Source, product: str) -> str:
        """In words; "" if there is none."""
        book = self._evidence.books.of(source.site, product)
        if (left := book.left_early if source.is_early else book.left) > 0:
            return f"{source.site} has {left} left"
        if source.is_early and book.loaded_early.total >= book.stock.opening:
            return ""
        if self._case.site_by_id[source.site].kind == "plant":
            haul = self._sent_in_vain.get((source.site, product))
            return f"{source.site} sends {haul.trip.destination} some that the day does not need" if haul else ""
        if (source.site, product) not in self._ways:
            self._ways[source.site, product] = self._way_by_trunk(source.site, product) if book.left == 0 else ""
        return self._ways[source.site, product]

    def _way_by_trunk(self, depot: str, product: str) -> str:
        evidence, most = self._evidence, self._case.settings.trunk.count
        pallet = Items({product: product_of(product, self._case.product_by_id).pallet})
        if (evidence.plan.now_min or 0) > 0 or not fits(evidence, "replenishment", pallet):
            return ""
        sent = Counter(trip.origin for trip in evidence.plan.replenishments)
        for plant in (site.id for site in self._case.sites if site.kind == "plant"):
            has_pallet = evidence.books.of(plant, product).left_early >= pallet[product]
            if not (has_pallet or (plant, product) in self._sent_in_vain):
                continue
            for haul, idle in self._replenishments:
                is_on_lane = (haul.trip.origin, haul.trip.destination) == (plant, depot)
                if is_on_lane and fits(evidence, haul.noun, evidence.books.cargo(haul.trip) - idle + pallet):
                    return f"{plant} can spare a pallet, and its replenishment to {depot} could take it"
            if (most is None or sent[plant] < most) and self._has_road(plant, depot):
                return f"{plant} can spare a pallet, and a trunk truck to take it to {depot}"
        return ""

    @cached_property
    def _replenishments(self) -> list[tuple[Haul, Items]]:
        """Each with what it need not carry."""
        return [(haul, unneeded(self._evidence, haul)) for haul in self._evidence.hauls if haul.noun == "replenishment"]

    @cached_property
    def _sent_in_vain(self) -> dict[tuple[str, str], Haul]:
        """By plant and product."""
        return {(haul.trip.origin, product): haul for haul, idle in self._replenishments for product in idle}

    @cached_property
    def _load_rule(self) -> LoadRule:
        return LoadRule(self._evidence)

    def _trucks(self, customer: Customer) -> tuple[list[VehicleType], bool]:
        """Those that may call, and whether the order takes several."""
        if customer.id not in self._callers:
            trucks, bulk = self._load_rule.callers(customer), whole_order(self._evidence, customer)
            self._callers[customer.id] = trucks, not any(surely_takes(truck, *bulk) for truck in trucks)
        return self._callers[customer.id]

    def _can_wait(self, customer: Customer, site: str) -> bool:
        """Whether a tour of its own could surely leave once the site's incoming stock is ready."""
        case, plan, home = self._case, self._evidence.plan, self._case.site_by_id[site]
        ready_min = case.ready_min(site)
        if ready_min <= max(plan.now_min or 0, 0):
            return True
        bulk = whole_order(self._evidence, customer)
        trucks = (truck for truck in self._trucks(customer)[0] if truck.site == site and surely_takes(truck, *bulk))
        is_free = any(truck.count is None and truck.rules.are_plain for truck in trucks)
        if not is_free or customer.open_spans is not None or (home.earliest_min, home.latest_min) != (None, None):
            return False
        there, back = self._evidence.there_and_back(site, customer)
        start = max(there.arrival(max(ready_min, plan.loaded_min or 0)), customer.earliest_min or 0)
        end = back.arrival(start + self._evidence.handling_min(customer, customer.deliver + customer.collect))
        return bool(
            end <= case.settings.day.horizon_min and (customer.latest_min is None or start <= customer.latest_min)
        )

    def _has_road(self, origin: str, destination: str) -> bool:
        travel = self._evidence.travel
        return math.isfinite(travel.legs([travel.site_index[origin]], [travel.site_index[destination]])[0][0])


def _named(product: str) -> str:
    return product or "goods without a product"
