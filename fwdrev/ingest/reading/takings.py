"""The actuals' cash, km and hours. An earlier release passed over these columns, so nothing in them is an error."""

import math
import re
from collections import defaultdict

import numpy as np
import pandas as pd

from ...model import Plan
from ...model.clock_times import typed_minutes
from ...model.closing import TruckActual
from ..formats.table import IGNORED, Table
from ..values.numbers import Floats, Numbers

TAKINGS = "paid", "km", "hours"
_MOST_HOURS = 48
_UNITS = {"paid": r"^[$€£] ?| ?[$€£]$", "km": r"(?i)(?<=[0-9]) ?km$", "hours": r"(?i)(?<=[0-9]) ?h$"}


def payments(table: Table, decimal: str | None) -> dict[str, float]:
    """By customer. Its rows add up."""
    rows = defaultdict[str, list[float]](list)
    for customer, amount in zip(table.text("customer").tolist(), _figures(table, "paid", decimal), strict=True):
        if not math.isnan(amount):
            rows[customer].append(amount)
    return {customer: round(math.fsum(amounts), 6) for customer, amounts in rows.items()}


def truck_actuals(table: Table, plan: Plan, decimal: str | None) -> tuple[TruckActual, ...]:
    """A figure is that of the whole day of the truck that served the row's customer, so rows do not add up."""
    trucks = _trucks_of_rows(table, plan)
    km, hours = (_by_truck(table, column, _figures(table, column, decimal), trucks) for column in ("km", "hours"))
    return tuple(TruckActual(truck=name, km=km.get(name), hours=hours.get(name)) for name in sorted(km | hours))


def _figures(table: Table, column: str, decimal: str | None) -> Floats:
    if column not in table:
        return np.full(len(table), np.nan)
    texts = [re.sub(_UNITS[column], "", text) for text in table.text(column).tolist()]
    clocks = np.array([_hours(text) if column == "hours" else math.nan for text in texts])
    bare = pd.Series(texts, dtype="str").where(np.isnan(clocks), "")
    with table.with_text(column, bare).forgiving() as lenient:
        values = Numbers(lenient, decimal, later_columns=True).real(column, signed=column == "paid")
    if column == "hours":
        values = np.where(np.isnan(clocks), values, clocks)
        too_long = values > _MOST_HOURS
        table.warn(too_long, column, f"is more than {_MOST_HOURS} hours, {IGNORED}", "Write 7.5 or 7:30.")
        values[too_long] = np.nan
    return values


def _hours(text: str) -> float:
    """7:30 and 7h30 are read as a clock is, but 7.30 is a number."""
    minutes = typed_minutes(re.sub(" ?: ?", ":", text)) if re.fullmatch("[0-9 ]+[:h][0-9: ]+", text) else None
    return math.nan if minutes is None else minutes / 60


def _trucks_of_rows(table: Table, plan: Plan) -> list[set[str]]:
    """Of the customer's trucks, those that the row's `tour` names, or else all that came."""
    tours = plan.with_all_trucks().tours
    came, listed = defaultdict[str, set[str]](set), defaultdict[str, dict[str, str]](dict)
    for tour in tours:
        for stop in tour.stops:
            came[stop.customer].add(str(tour.truck))
        for stop in tour.stops + tour.stranded:
            listed[stop.customer][tour.id] = str(tour.truck)
    return [
        {truck for tour, truck in listed[customer].items() if f" {tour} " in f" {named} "} or came[customer]
        for customer, named in zip(table.text("customer").tolist(), table.text("tour").tolist(), strict=True)
    ]


def _by_truck(table: Table, column: str, values: Floats, trucks: list[set[str]]) -> dict[str, float]:
    stated, counts = ~np.isnan(values), np.array([len(own) for own in trucks], int)
    cause, remedy = f"is for a customer on no tour, {IGNORED}", "Put it on a row of a customer that the truck served."
    table.warn(stated & (counts == 0), column, cause, remedy)
    table.warn(
        stated & (counts > 1),
        column,
        lambda k: f"could be for truck {' or '.join(sorted(trucks[k]))}, {IGNORED}",
        "Name one tour in the column tour, or put it on another customer's row.",
    )
    figures, differs = dict[str, float](), np.zeros(len(table), bool)
    for k in np.flatnonzero(stated & (counts == 1)).tolist():
        differs[k] = figures.setdefault(min(trucks[k]), float(values[k])) != values[k]
    table.warn(
        differs,
        column,
        lambda k: f"is ignored, as an earlier row of truck {min(trucks[k])} has {figures[min(trucks[k])]:g}",
        "Give the figure of the truck's whole day, once.",
    )
    return figures
