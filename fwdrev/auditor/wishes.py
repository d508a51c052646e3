"""The rules for what the dispatcher has said: time to load, trucks that broke down, and wishes."""

from collections.abc import Iterator

from ..model.rerun import broken_trucks
from .evidence import Evidence, figure
from .tolerances import TOLERANCE_MIN


def loading(evidence: Evidence) -> Iterator[str]:
    """A tour that leaves before a new load could be ready is just as the last revision had it."""
    rerun = evidence.rerun
    if rerun is None or rerun.loaded_min is None:
        return
    before = {tour.id: tour.unbilled().model_copy(update={"frozen": False}) for tour in rerun.with_trucks.tours}
    for tour in evidence.new_tours:
        if tour.depart_min < rerun.loaded_min - TOLERANCE_MIN and tour.unbilled() != before.get(tour.id):
            yield (
                f"Tour {tour.id} is new or changed and leaves at minute {figure(tour.depart_min)},"
                f" but is not loaded before {figure(rerun.loaded_min)}."
            )


def breakdowns(evidence: Evidence) -> Iterator[str]:
    """Only a tour that has left breaks down or strands goods, and a broken truck runs no more."""
    broken = broken_trucks((evidence.rerun or evidence.plan).setbacks)
    for tour in evidence.plan.tours:
        if (tour.broken and not (tour.frozen and tour.truck in broken)) or (tour.stranded and not tour.broken):
            yield f"Tour {tour.id} is cut short, but the plan has no such breakdown on the road."
        elif tour.truck in broken and not tour.frozen:
            yield f"Truck {tour.truck} has broken down, but runs the new tour {tour.id}."


def wishes(evidence: Evidence) -> Iterator[str]:
    """Unless it is frozen, a tour serves the customers that it was given, as far as they still need a visit."""
    plan, said = evidence.plan, (evidence.rerun or evidence.plan).wishes
    served = {tour.id: [stop.customer for stop in tour.stops] for tour in evidence.new_tours}
    due = {entry.customer for entry in plan.unserved}.union(*served.values())
    for name in sorted(said.named_tours - {tour.id for tour in evidence.frozen_tours}):
        customers = served.get(name, [])
        for customer in said.customers_of(name):
            if customer in due and customer not in customers:
                yield f"Tour {name} is to serve {customer}, but does not."
        listed = [customer for customer in said.tours.get(name, ()) if customer in customers]
        if name in said.tours and [customer for customer in customers if said.moves.get(customer) != name] != listed:
            yield f"Tour {name} is to serve just {', '.join(said.tours[name])}, but serves {', '.join(customers)}."
