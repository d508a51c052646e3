"""The rules for trunk trips, full units and empties: equations (3) to (7) of the paper.

A stock figure may be corrected after trucks have left, so frozen work may overdraw it, if the plan says so. New work
gets only what is left.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from ..model import Tour, TrunkTrip
from .evidence import Evidence
from .tolerances import TOLERANCE_MIN

_LANES = {"replenishment": ("plant", "depot"), "recovery": ("depot", "plant")}


def trunk(evidence: Evidence) -> Iterator[str]:
    """Replenishments run from plant to depot, recoveries back, and full unless partial loads are allowed."""
    settings, sites = evidence.case.settings.trunk, evidence.case.site_by_id
    for haul in evidence.hauls:
        trip, (start, end) = haul.trip, _LANES[haul.noun]
        if (sites[trip.origin].kind, sites[trip.destination].kind) != (start, end):
            yield f"{haul} does not run from a {start} to a {end}."
        if math.isinf(haul.km):
            yield f"{haul} has no road or known distance."
        if not 0 < trip.quantity <= settings.capacity:
            yield f"{haul} carries {trip.quantity} units; a trunk truck takes 1 to {settings.capacity}."
        elif trip.quantity < settings.capacity and not settings.partial_loads:
            yield f"{haul} carries {trip.quantity} units; without partial_loads it must take {settings.capacity}."


def plant_stock(evidence: Evidence) -> Iterator[str]:
    """A plant's tours and replenishments take no more than it holds."""
    taken = _Withdrawals(evidence.plan.tours, evidence.plan.replenishments)
    for site in _sites(evidence, "plant"):
        held = evidence.case.stock_by_site[site].available
        if taken.overdraw(site, held):
            yield f"{site} ships {taken.total[site]} units, but holds {held}."


def opening_stock(evidence: Evidence) -> Iterator[str]:
    """Tours that leave a depot before the replenishments can be loaded take no more than its opening stock."""
    taken = _Withdrawals(_early_tours(evidence))
    for site in _sites(evidence, "depot"):
        held, ready_min = evidence.case.stock_by_site[site].opening, evidence.case.ready_min(site)
        if taken.overdraw(site, held):
            yield f"{site} loads {taken.total[site]} units before minute {ready_min:g}, but opens with {held}."


def late_production(evidence: Evidence) -> Iterator[str]:
    """Where production has a time, a plant's earlier tours and all its replenishments take only what it opens with."""
    taken = _Withdrawals(_early_tours(evidence), evidence.plan.replenishments)
    for site in _sites(evidence, "plant"):
        stock = evidence.case.stock_by_site[site]
        if stock.ready_min is not None and stock.produced and taken.overdraw(site, stock.full):
            yield (
                f"{site} ships {taken.total[site]} units before its production is ready at minute"
                f" {stock.ready_min:g}, but opens with {stock.full}."
            )


def depot_stock(evidence: Evidence) -> Iterator[str]:
    """A depot's tours take no more than its opening stock and its replenishments."""
    taken, received = _Withdrawals(evidence.plan.tours), _arrivals(evidence.plan.replenishments)
    for site in _sites(evidence, "depot"):
        held = evidence.case.stock_by_site[site].available
        if taken.overdraw(site, held + received[site]):
            yield f"{site} loads {taken.total[site]} units, but opens with {held} and receives {received[site]}."


def overdrafts(evidence: Evidence) -> Iterator[str]:
    """Where frozen work takes full units that a site does not have by then, the plan states how many."""
    plan, stated = evidence.plan, Counter[str]()
    early = _Withdrawals(_early_tours(evidence), plan.replenishments)
    taken, received = _Withdrawals(plan.tours, plan.replenishments), _arrivals(plan.replenishments)
    for overdraft in plan.overdrafts:
        stated[overdraft.site] += overdraft.quantity
    for site, stock in evidence.case.stock_by_site.items():
        missing = max(early.frozen[site] - stock.opening, taken.frozen[site] - stock.available - received[site], 0)
        if stated[site] != missing:
            yield f"Frozen work takes {missing} units that {site} does not have, but the plan states {stated[site]}."


def empties(evidence: Evidence) -> Iterator[str]:
    """A site sends only empties that it holds, and closes with those required or states exactly what is missing."""
    plan = evidence.plan
    sent, gained = _Withdrawals(trips=plan.recoveries), _arrivals(plan.recoveries)
    site_of = {tour.id: tour.site for tour in evidence.frozen_tours}
    stated: Counter[str] = Counter()
    for tour in plan.tours:
        gained[tour.site] += tour.collect
    for cancelled in plan.cancellations:
        if cancelled.tour in site_of:
            gained[site_of[cancelled.tour]] -= cancelled.collect
    for shortfall in plan.shortfalls:
        stated[shortfall.site] += shortfall.quantity
    for site, stock in evidence.case.stock_by_site.items():
        held = stock.empties + gained[site]
        closing = held - sent.total[site]
        missing = max(0, stock.empties_required - closing)
        if sent.overdraw(site, held):
            yield f"{site} sends {sent.total[site]} empties, but has {held}."
        elif stated[site] != missing:
            yield (
                f"{site} closes with {closing} empties and must have {stock.empties_required}:"
                f" its shortfall is {missing}, but the plan states {stated[site]}."
            )


class _Withdrawals:
    """By site, the units that tours and trunk trips take away."""

    def __init__(self, tours: Iterable[Tour] = (), trips: Iterable[TrunkTrip] = ()) -> None:
        self.total: Counter[str] = Counter()
        self.frozen: Counter[str] = Counter()
        draws = [(tour.site, tour.loaded, tour.frozen) for tour in tours]
        for site, units, frozen in draws + [(trip.origin, trip.quantity, trip.frozen) for trip in trips]:
            self.total[site] += units
            self.frozen[site] += units if frozen else 0

    def overdraw(self, site: str, held: int) -> bool:
        return self.total[site] > max(held, self.frozen[site])


def _early_tours(evidence: Evidence) -> Iterator[Tour]:
    case = evidence.case
    for tour in evidence.plan.tours:
        if tour.site in case.site_by_id and tour.depart_min < case.ready_min(tour.site) - TOLERANCE_MIN:
            yield tour


def _arrivals(trips: Iterable[TrunkTrip]) -> Counter[str]:
    received: Counter[str] = Counter()
    for trip in trips:
        received[trip.destination] += trip.quantity
    return received


def _sites(evidence: Evidence, kind: str) -> list[str]:
    return [site.id for site in evidence.case.sites if site.kind == kind]
