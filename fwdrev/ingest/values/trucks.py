"""A truck's figures, as a row of `fleet` or `[vehicle]` states them: what is wrong with them, and how to state them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ...model import Settings, TruckRules
from ...model.clock_times import clock_minutes, reading_of
from ...model.settings import DaySettings, VehicleSettings
from ...model.truck_rules import Break
from ..formats.table import Table

CLOCK_KEYS = ("shift_start", "shift_end", "break_start", "break_end")
BREAK_KEYS = ("break_min", "break_start", "break_end")
PAY_AND_LIMIT_KEYS = (
    *("min_paid_min", "overtime_after_min", "overtime_cost_per_hour"),
    *("break_after_min", "max_km", "max_stops"),
)
RULE_KEYS = (
    *("tours_per_truck", "reload_min", "day_cost", "cost_per_hour"),
    *("shift_start", "shift_end", "max_shift_min", *BREAK_KEYS, *PAY_AND_LIMIT_KEYS),
)

SWAP = "Correct or swap the two ends; a time on the next day is written 01:30+1."
_FEWEST_MIN = 15  # less than this was most likely meant as hours
_IN_MINUTES = "Give it in minutes, as 450 for seven and a half hours."
_LONGER_DAY = "To plan a longer day, raise [day] horizon_min."


@dataclass(frozen=True, slots=True)
class Flaw:
    """An `idle` figure changes nothing for this truck, which is no flaw in a `[vehicle]` key that others use."""

    weight: Literal["error", "warning", "idle"]
    keys: tuple[str, ...]  # the figures at fault, the likeliest first
    cause: str  # stands on its own, whichever of the keys is blamed
    remedy: str

    @property
    def predicate(self) -> str:
        """What to say after naming the figure."""
        verdict = {"error": "cannot be kept", "warning": "may be a slip", "idle": "has no effect on the plan"}[
            self.weight
        ]
        return f"{verdict}: {self.cause}"


def clock_readings(table: Table, column: str) -> list[str | None]:
    times = table.parsed(column, clock_minutes, "is not a clock time", "Write it as 08:30.")
    return [None if time is None else reading_of(time) for time in times]


def flaws(figures: VehicleSettings, settings: Settings) -> list[Flaw]:
    day, rules = settings.day, settings.truck_rules(figures)
    if backwards := list(_backwards(figures, day)):
        return backwards
    return [
        *_shift_flaws(rules, day),
        *_break_flaws(figures, rules, day),
        *_reload_flaws(rules, figures, settings),
        *_pay_flaws(rules, day),
    ]


def stated(rules: TruckRules, settings: Settings) -> dict[str, float | str | None]:
    """The cells of a fleet row that has these rules. One is blank only if `[vehicle]` would not fill it."""
    day, usual, rest = settings.day, settings.vehicle, rules.rest

    def clock(minute: float | None) -> str | None:
        return None if minute in (None, math.inf) else reading_of(max(0, day.start_min + (minute or 0)))

    after_min = rest.after_min if rest and rest.after_min < math.inf else None
    has_start = rest and (rest.start_min or not after_min or usual.break_start)
    cells: dict[str, float | str | None] = {
        "tours_per_truck": rules.tours_per_truck,
        "reload_min": rules.reload_min,
        "day_cost": rules.day_cost,
        "cost_per_hour": rules.cost_per_hour,
        "shift_start": clock(rules.shift_start_min),
        "shift_end": clock(rules.shift_end_min),
        "max_shift_min": rules.max_shift_min,
        "break_min": rest.minutes if rest else None,
        "break_start": clock(rest.start_min if rest and has_start else None),
        "break_end": clock(rest.end_min if rest else None),
        "min_paid_min": rules.min_paid_min or None,
        "overtime_after_min": rules.overtime_after_min,
        "overtime_cost_per_hour": rules.overtime_cost_per_hour or None,
        "break_after_min": after_min,
        "max_km": rules.max_km,
        "max_stops": rules.max_stops,
    }
    unbound: dict[str, float | str | None] = {
        "shift_start": clock(0),
        "shift_end": clock(day.horizon_min),
        **dict.fromkeys(("max_shift_min", "overtime_after_min", "break_after_min", "max_km", "max_stops"), math.inf),
        **dict.fromkeys(("break_min", "min_paid_min", "overtime_cost_per_hour"), 0),
    }
    is_filled = {key: getattr(usual, key) not in (None, cell if cell == 0 else None) for key, cell in unbound.items()}
    return cells | {key: cell for key, cell in unbound.items() if cells[key] is None and is_filled[key]}


def _backwards(figures: VehicleSettings, day: DaySettings) -> Iterator[Flaw]:
    start, end = day.span(figures.shift_start, figures.shift_end)
    if start is not None and end is not None and end <= start:
        cause = f"the shift from {figures.shift_start} to {figures.shift_end} ends"
        cause += " before it starts" if end < start else " as it starts"
        yield Flaw("error", ("shift_end", "shift_start"), cause, SWAP)
    start, end = day.span(figures.break_start, figures.break_end)
    if start is not None and end is not None and end < start:
        cause = f"the time for the break, from {figures.break_start} to {figures.break_end}, ends before it starts"
        yield Flaw("error", ("break_end", "break_start"), cause, SWAP)


def _shift_flaws(rules: TruckRules, day: DaySettings) -> Iterator[Flaw]:
    start, end = working_hours(rules, day)
    opens, closes = day.clock(0), day.clock(day.horizon_min)
    if end <= start:
        cause = f"the shift lies outside the day, which is from {opens} to {closes}, so these trucks are not used"
        keys = ("shift_start",) if start else ("shift_end",)
        yield Flaw("warning", keys, cause, "Correct it, or change [day] start and horizon_min.")
        return
    if (rules.shift_start_min or 0) < 0:
        cause = f"no truck leaves before the day starts, at {opens}"
        yield Flaw("idle", ("shift_start",), cause, "To start earlier, change [day] start.")
    if (rules.shift_end_min or 0) > day.horizon_min:
        yield Flaw("idle", ("shift_end",), f"every truck is back when the day ends, at {closes}", _LONGER_DAY)
    if (rules.max_shift_min or 0) > day.horizon_min:
        yield Flaw("idle", ("max_shift_min",), f"the whole day has only {day.horizon_min:g} min", _LONGER_DAY)


def _break_flaws(figures: VehicleSettings, rules: TruckRules, day: DaySettings) -> Iterator[Flaw]:
    missing = [key for key in BREAK_KEYS if getattr(figures, key) is None]
    if figures.break_after_min not in (None, math.inf):
        if figures.break_min is None:
            cause = "no break is planned without break_min"
            yield Flaw("idle", ("break_after_min",), cause, "Give the length of the break in break_min.")
    elif 0 < len(missing) < len(BREAK_KEYS) and figures.break_min != 0:
        given = tuple(key for key in BREAK_KEYS if key not in missing)
        remedy = "Give its length in break_min, and the times between which it starts in break_start and break_end."
        remedy += " Or give the longest time without one in break_after_min."
        weight: Literal["warning", "idle"] = "warning" if figures.break_min else "idle"
        yield Flaw(weight, given, f"no break is planned without {' and '.join(missing)}", remedy)
    start, end = working_hours(rules, day)
    if (rest := rules.rest) is None or end <= start:
        return
    longest = rules.max_shift_min or math.inf
    length, hours = f"a break of {rest.minutes:g} min", f"{day.clock(start)} to {day.clock(end)}"
    if rest.minutes >= longest:
        cause = f"{length} cannot fit in a shift of at most {longest:g} min"
        yield Flaw("error", ("break_min", "max_shift_min"), cause, "Shorten the break, or raise max_shift_min.")
    elif rest.minutes >= end - start:
        cause = f"{length} cannot fit in the working hours, {hours}"
        yield Flaw("error", ("break_min", "shift_end", "shift_start"), cause, "Shorten the break, or lengthen those.")
    elif rest.after_min < min(longest, end - start):
        yield from _rest_flaws(rest, start, end, day)
    elif rest.after_min < math.inf and not _is_ever_due(rest, start, end, longest):
        cause = f"no break is ever due, as a truck works for at most {min(longest, end - start):g} min"
        yield Flaw("idle", ("break_after_min",), cause, "Correct it; it is in minutes.")
    elif not _is_ever_due(rest, start, end, longest):
        cause = (
            f"no break is ever due, as a truck that works from {hours}"
            + (f", for at most {longest:g} min," if longest < end - start else "")
            + f" cannot be out from before {day.clock(rest.start_min)} until after {day.clock(rest.end_min)}"
        )
        remedy = "break_start and break_end are the earliest and the latest start of the break; correct them."
        yield Flaw("idle", ("break_start" if rest.start_min <= start else "break_end",), cause, remedy)
    elif rest.start_min + rest.minutes > end:
        cause = f"{length} from {day.clock(rest.start_min)} cannot fit, as the truck is back by {day.clock(end)}"
        yield Flaw("error", ("break_min", "break_start", "shift_end"), cause, "Shorten the break, or start it earlier.")


def _is_ever_due(rest: Break, start: float, end: float, longest: float) -> bool:
    """By the clock alone."""
    return start < rest.start_min and rest.end_min < end and rest.end_min - rest.start_min < longest


def _rest_flaws(rest: Break, start: float, end: float, day: DaySettings) -> Iterator[Flaw]:
    """Of a break that falls due by the time worked."""
    if rest.after_min < _FEWEST_MIN:
        cause = f"with its one break, no truck can work for more than {2 * rest.after_min:g} min"
        yield Flaw("warning", ("break_after_min",), cause, _IN_MINUTES)
    elif rest.end_min < start or rest.start_min + rest.minutes > end:
        cause = f"the break cannot be taken in the working hours, {day.clock(start)} to {day.clock(end)}"
        cause += f", so no truck is out for more than {rest.after_min:g} min"
        keys = ("break_end",) if rest.end_min < start else ("break_start",)
        yield Flaw("warning", keys, cause, "Correct break_start and break_end, or leave them blank.")


def _pay_flaws(rules: TruckRules, day: DaySettings) -> Iterator[Flaw]:
    start, end = working_hours(rules, day)
    longest, after_min = min(end - start, rules.max_shift_min or math.inf), rules.overtime_after_min
    if rules.min_paid_min and not rules.cost_per_hour:
        yield Flaw("idle", ("min_paid_min",), "time costs nothing without cost_per_hour", "Give the wage in that.")
    elif 0 < rules.min_paid_min < _FEWEST_MIN:
        yield Flaw("warning", ("min_paid_min",), "hardly any truck is out for less", _IN_MINUTES)
    if after_min is None:
        if rules.overtime_cost_per_hour:
            cause = "no time is overtime without overtime_after_min"
            yield Flaw("idle", ("overtime_cost_per_hour",), cause, "Give the length of a normal day in that.")
    elif not rules.overtime_cost_per_hour:
        cause = "overtime is shown, but costs nothing more without overtime_cost_per_hour"
        yield Flaw("idle", ("overtime_after_min",), cause, "Give what an hour costs on top of cost_per_hour in that.")
    elif 0 < after_min < _FEWEST_MIN:
        yield Flaw("warning", ("overtime_after_min",), "nearly all of a day would be overtime", _IN_MINUTES)
    elif after_min >= longest > 0:
        cause = f"no truck works for more than {longest:g} min"
        yield Flaw("idle", ("overtime_after_min",), cause, "To allow overtime, lengthen the shift or the day.")


def _reload_flaws(rules: TruckRules, figures: VehicleSettings, settings: Settings) -> Iterator[Flaw]:
    start, end = working_hours(rules, settings.day)
    longest = min(end - start, rules.max_shift_min or math.inf)
    if rules.tours_per_truck == 1:
        if figures.reload_min not in (None, settings.report.reload_min):
            cause = "a truck that runs one tour never reloads"
            yield Flaw("idle", ("reload_min",), cause, "To let it run more, set tours_per_truck.")
    elif rules.reload_min >= longest > 0:
        cause = f"no truck can run a second tour, as it reloads for {rules.reload_min:g} min and works for {longest:g}"
        yield Flaw("warning", ("reload_min", "tours_per_truck"), cause, "Shorten reload_min, or lengthen the shift.")


def has_hours(rules: TruckRules, day: DaySettings) -> bool:
    start, end = working_hours(rules, day)
    return start < end


def working_hours(rules: TruckRules, day: DaySettings) -> tuple[float, float]:
    end = math.inf if rules.shift_end_min is None else rules.shift_end_min
    return max(0, rules.shift_start_min or 0), min(day.horizon_min, end)
