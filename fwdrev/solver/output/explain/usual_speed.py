"""The day as it would be without its traffic, to tell whether that is a cause."""

from dataclasses import replace

from ...problem.day import Day
from ...problem.problem import Problem
from ...problem.vehicles import Vehicles, vehicles_of


def vehicles_at_usual_speed(day: Day) -> Vehicles:
    """Those that are out are back as planned."""
    # A day without periods would have no shifts either, unless it has truck rules.
    traffic = tuple(period._replace(speed=1.0) for period in day.case.traffic)
    return vehicles_of(replace(day.case, traffic=traffic), day.history)


def at_usual_speed(day: Day) -> Problem:
    """For its times only: its wages are not in the solver's money."""
    return replace(day.problem, travel=day.network.travel, shifts=vehicles_at_usual_speed(day).shifts)
