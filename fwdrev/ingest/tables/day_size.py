"""Days of so many tours or trunk trips that a unit must be wrong, or that no plan of them could be written."""

import math
from collections.abc import Iterator, Mapping

from ...model import Case
from ..faults import limits
from ..faults.problems import Problem
from ..formats.files import SETTINGS_FILE
from ..lexicon.schema import SCHEMAS
from .workload import Workload, workload_of

_MANY_LOADS = 50  # for one customer
_MANY_TRUCKLOADS, _USUAL_LOADS = 1000, 5  # in a day, and for each of its customers
_MANY_TRIPS = 100  # for each depot

_CHECK_TRUCKS = (
    "Check that quantities and the trucks' capacity are in the same unit. For kg or litres, set"
    " [input] quantity_per_unit."
)


def judge_size(case: Case, files: Mapping[str, str]) -> Iterator[tuple[bool, Problem]]:
    """With each problem, whether it bars planning. `files` names the file of `orders`, `returns` and `stocks`."""
    if not _is_plainly_small(case):
        yield from _too_many_tours(case, work := workload_of(case), files)
        yield from _too_many_trips(case, work, files)


def size_errors(case: Case) -> list[Problem]:
    """For a case that has been changed since it was read."""
    return [each for is_error, each in judge_size(case, {name: name for name in SCHEMAS}) if is_error]


def _is_plainly_small(case: Case) -> bool:
    """Even on the smallest trucks, and with nothing in stock at the depots. Most days are, and need no estimate."""
    room = min((each.capacity for each in case.vehicle_types), default=math.inf)
    kg = min((each.max_kg or math.inf for each in case.vehicle_types), default=math.inf)
    loads = [
        math.ceil(max(max(each.deliver, each.collect) / room, max(each.deliver_kg, each.collect_kg) / kg))
        for each in case.customers
    ]
    stocks = case.stock_by_site.values()
    hauled = sum(each.deliver for each in case.customers) + sum(each.empties_required for each in stocks)
    hauled += sum(case.stock_by_site[site.id].empties for site in case.sites if site.max_empties is not None)
    trips = hauled // case.settings.trunk.capacity if any(site.kind == "depot" for site in case.sites) else 0
    return _are_usual_loads(case, max(loads, default=0), sum(loads)) and _are_usual_trips(case, trips)


def _are_usual_loads(case: Case, largest: int, total: int) -> bool:
    due = sum(bool(each.deliver or each.collect) for each in case.customers)
    return largest <= _MANY_LOADS and total <= max(_MANY_TRUCKLOADS, _USUAL_LOADS * due)


def _are_usual_trips(case: Case, trips: int) -> bool:
    return trips <= _MANY_TRIPS * sum(site.kind == "depot" for site in case.sites)


def _too_many_tours(case: Case, work: Workload, files: Mapping[str, str]) -> Iterator[tuple[bool, Problem]]:
    if _are_usual_loads(case, work.largest_loads, work.truckloads):
        return
    largest = case.customer_by_id[work.largest]
    table = "orders" if largest.deliver >= largest.collect else "returns"
    file = files.get(table) or files["orders"]
    amount = f"alone fills {work.largest_loads:,} truckloads, and the day"
    if is_error := work.tours > limits.MAX_TOURS:
        cause = f"{amount} would take over {work.tours:,} tours; the limit is {limits.MAX_TOURS:,}"
    else:
        cause = f"{amount} {work.truckloads:,}, so the unit of the quantities looks wrong"
    yield is_error, Problem(file, cause, _CHECK_TRUCKS, column="quantity", value=largest.id)


def _too_many_trips(case: Case, work: Workload, files: Mapping[str, str]) -> Iterator[tuple[bool, Problem]]:
    if _are_usual_trips(case, trips := work.replenishments + work.recoveries):
        return
    reason = f"to bring the depots what {files['orders']} asks of them"
    if work.recoveries > work.replenishments:
        column = "empties" if any(site.max_empties is not None for site in case.sites) else "empties_required"
        reason = f"to bring the plants the {column} of {files['stocks']}"
    capacity = case.settings.measure.figure(case.settings.trunk.capacity)
    cause = f"[trunk] capacity = {capacity} makes about {trips:,} trunk trips, {reason}"
    is_error = trips > limits.MAX_TRUNK_TRIPS
    cause += f"; the limit is {limits.MAX_TRUNK_TRIPS:,} a day" if is_error else ", so a unit looks wrong"
    yield is_error, Problem(SETTINGS_FILE, cause, "Give the room on one trunk truck, in the unit of those figures.")
