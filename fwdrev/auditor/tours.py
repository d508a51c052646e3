"""The rules that each tour must keep. Frozen tours are history, and are not judged again."""

import math
from collections.abc import Iterator
from itertools import pairwise

from .evidence import Evidence, figure, serves_zone, type_in_words
from .tolerances import TOLERANCE_MIN, lies_between


def round_trip(evidence: Evidence) -> Iterator[str]:
    """A tour leads from its site through at least one customer and back, on roads that exist."""
    for drive in evidence.drives:
        tour = drive.tour
        if not tour.stops:
            yield f"Tour {tour.id} has no stops."
        places = [tour.site, *(stop.customer for stop in tour.stops), tour.site]
        for (origin, destination), leg in zip(pairwise(places), drive.legs, strict=True):
            if math.isinf(leg.km):
                yield f"Tour {tour.id} goes from {origin} to {destination}, but no road or distance is known."


def reach(evidence: Evidence) -> Iterator[str]:
    """Each customer lies in one of the site's zones and within its radius."""
    radius_km = evidence.case.settings.travel.service_radius_km
    for drive in evidence.drives:
        for customer, direct in zip(drive.customers, drive.direct, strict=True):
            subject = f"Tour {drive.tour.id} visits {customer.id}"
            if not serves_zone(drive.site, customer):
                yield f"{subject}, but {drive.site.id} does not serve the zone {customer.zone}."
            if not evidence.is_within_radius(direct.km):
                yield f"{subject}, {figure(direct.km)} km from {drive.site.id}; the limit is {figure(radius_km)} km."


def access(evidence: Evidence) -> Iterator[str]:
    """A truck calls only where its type is admitted."""
    for drive in evidence.drives:
        kind = drive.tour.vehicle_type
        for customer in drive.customers:
            if customer.vehicle_types and kind not in customer.vehicle_types:
                yield (
                    f"Tour {drive.tour.id} visits {customer.id} with a truck {type_in_words(kind)};"
                    f" it admits only {', '.join(customer.vehicle_types)}."
                )


def load(evidence: Evidence) -> Iterator[str]:
    """Full units and empties together fit the truck on every leg."""
    for drive in evidence.drives:
        on_board = peak = drive.tour.deliver
        fullest_after = drive.site.id
        for stop in drive.tour.stops:
            on_board += stop.collect - stop.deliver
            if on_board > peak:
                peak, fullest_after = on_board, stop.customer
        if drive.vehicle is not None and peak > drive.vehicle.capacity:
            yield (
                f"Tour {drive.tour.id} leaves {fullest_after} with {peak} units on board;"
                f" the truck takes {drive.vehicle.capacity}."
            )


def timing(evidence: Evidence) -> Iterator[str]:
    """The stated times leave room for each drive, in the traffic of its hour, and each service."""
    for drive in evidence.drives:
        tour = drive.tour
        if math.isinf(drive.km):
            continue
        leaves_min = tour.depart_min
        for stop, customer, leg in zip(tour.stops, drive.customers, drive.legs, strict=False):
            there_min = leg.arrival(leaves_min)
            if stop.start_min < there_min - TOLERANCE_MIN:
                yield (
                    f"Tour {tour.id} starts to serve {stop.customer} at minute {figure(stop.start_min)},"
                    f" but cannot be there before {figure(there_min)}."
                )
            elif stop.arrive_min is not None and not lies_between(stop.arrive_min, there_min, stop.start_min):
                yield (
                    f"Tour {tour.id} arrives at {stop.customer} at minute {figure(stop.arrive_min)},"
                    f" which is not between {figure(there_min)} and the start of service, {figure(stop.start_min)}."
                )
            leaves_min = stop.start_min + evidence.service_min(customer, stop)
        back_min = drive.legs[-1].arrival(leaves_min)
        if tour.return_min < back_min - TOLERANCE_MIN:
            yield (
                f"Tour {tour.id} returns at minute {figure(tour.return_min)},"
                f" but cannot be back before {figure(back_min)}."
            )


def window(evidence: Evidence) -> Iterator[str]:
    """Service starts inside the customer's window."""
    horizon_min = evidence.case.settings.day.horizon_min
    for drive in evidence.drives:
        for stop, customer in zip(drive.tour.stops, drive.customers, strict=True):
            opens_min = customer.earliest_min or 0
            closes_min = horizon_min if customer.latest_min is None else customer.latest_min
            if not lies_between(stop.start_min, opens_min, closes_min):
                yield (
                    f"Tour {drive.tour.id} starts to serve {customer.id} at minute {figure(stop.start_min)};"
                    f" the window is {figure(opens_min)} to {figure(closes_min)}."
                )


def opening_hours(evidence: Evidence) -> Iterator[str]:
    """Service starts while the customer is open."""
    for drive in evidence.drives:
        for stop, customer in zip(drive.tour.stops, drive.customers, strict=True):
            spans = customer.open_spans
            if spans is not None and not any(lies_between(stop.start_min, *span) for span in spans):
                hours = " and ".join(f"from {figure(opens)} to {figure(closes)}" for opens, closes in spans)
                yield (
                    f"Tour {drive.tour.id} starts to serve {customer.id} at minute {figure(stop.start_min)};"
                    f" it is {f'open {hours}' if spans else 'closed all day'}."
                )


def site_hours(evidence: Evidence) -> Iterator[str]:
    """A tour leaves and returns within its site's window."""
    for drive in evidence.drives:
        tour, opens_min, closes_min = drive.tour, drive.site.earliest_min, drive.site.latest_min
        if opens_min is not None and tour.depart_min < opens_min - TOLERANCE_MIN:
            yield (
                f"Tour {tour.id} leaves at minute {figure(tour.depart_min)};"
                f" {tour.site} does not open before {figure(opens_min)}."
            )
        if closes_min is not None and tour.return_min > closes_min + TOLERANCE_MIN:
            yield (
                f"Tour {tour.id} returns at minute {figure(tour.return_min)};"
                f" {tour.site} closes at {figure(closes_min)}."
            )


def horizon(evidence: Evidence) -> Iterator[str]:
    """A tour leaves and returns within the day."""
    horizon_min = evidence.case.settings.day.horizon_min
    for tour in evidence.new_tours:
        if tour.depart_min < -TOLERANCE_MIN:
            yield f"Tour {tour.id} leaves at minute {figure(tour.depart_min)}, before the day starts."
        if tour.return_min > horizon_min + TOLERANCE_MIN:
            yield f"Tour {tour.id} returns at minute {figure(tour.return_min)}; the day ends at {figure(horizon_min)}."
