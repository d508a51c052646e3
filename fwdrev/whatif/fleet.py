"""What-ifs on the fleet: a figure of every row, of one site, of one type, or of one row."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

from ..ingest.faults.limits import MAX_MAGNITUDE
from ..ingest.values.trucks import BREAK_KEYS, RULE_KEYS, Flaw, flaws, stated
from ..model import Case, Settings, VehicleType
from ..model.settings import VehicleSettings
from .checking import Quantity, VariationError, checked, in_steps, some, suggestion
from .later_days import with_each_later_day

_COLUMNS = ("count", *VehicleSettings.model_fields)
_USUAL_TYPE = "truck"  # the name of `[vehicle]` trucks, once they need a fleet table
_ANY = "*"


@dataclass(frozen=True)
class _Change:
    key: str
    text: str
    site: str | None  # None: any
    type: str | None
    column: str
    value: float | str | None

    def reaches(self, truck: VehicleType) -> bool:
        return self.site in (None, truck.site) and self.type in (None, truck.type)

    def __str__(self) -> str:
        return f"{self.key}={self.text}"


def is_fleet_key(key: str) -> bool:
    return key.startswith("fleet.")


def fleet_keys(case: Case) -> list[str]:
    return [".".join(filter(None, ("fleet", rows, column))) for rows in _selections(case) for column in _COLUMNS]


def with_fleet_figures(case: Case, values: Mapping[str, str]) -> Case:
    """All at once, since figures that move together may contradict each other half-way. The narrowest key wins."""
    if not values:
        return case
    changes = [_parsed(case, key, text) for key, text in values.items()]
    changes.sort(key=lambda change: (change.type is not None, change.site is not None))
    fleet, warnings = _changed(case.vehicle_types, changes, case.settings)
    case = with_each_later_day(
        case, lambda day: replace(day, fleet=day.fleet and _changed(day.fleet, changes, case.settings)[0])
    )
    drivers = tuple(replace(driver, type=driver.type or _USUAL_TYPE) for driver in case.drivers)
    return replace(case, fleet=fleet, drivers=drivers, warnings=(*case.warnings, *warnings))


def _changed(
    trucks: Iterable[VehicleType], changes: Sequence[_Change], settings: Settings
) -> tuple[tuple[VehicleType, ...], list[str]]:
    """With the warnings that the changes give cause for."""
    fleet: list[VehicleType] = []
    doubts: dict[str, list[str]] = {}
    for truck in trucks:
        own = {change.column: change for change in changes if change.reaches(truck)}
        figures = _figures(truck, own, settings)
        name = f"{truck.type or _USUAL_TYPE} at {truck.site}"
        for flaw in _flaws_of_changes(figures, own, settings):
            blamed = next((own[key] for key in flaw.keys if key in own), None) or next(iter(own.values()))
            if flaw.weight == "error":
                raise VariationError(f"{blamed} cannot be kept for the {name}: {flaw.cause}. {flaw.remedy}")
            doubts.setdefault(f"{blamed} {flaw.predicate}. {flaw.remedy}", []).append(name)
        count = cast(int | None, own["count"].value) if "count" in own else truck.count
        changed = VehicleType.of(figures, settings, site=truck.site, type=truck.type or _USUAL_TYPE, count=count)
        fleet.append(changed if own.keys() & RULE_KEYS else replace(changed, rules=truck.rules))
    return tuple(fleet), [f"For the {some(names)}, {doubt}" for doubt, names in doubts.items()]


def _figures(truck: VehicleType, changes: Mapping[str, _Change], settings: Settings) -> VehicleSettings:
    own = {name: getattr(truck, name) for name in ("capacity", "max_kg", "fixed_cost", "cost_per_km")}
    rules = {key: cell for key, cell in stated(truck.rules, settings).items() if cell is not None}
    changed = {column: change.value for column, change in changes.items() if column != "count"}
    return settings.vehicle.model_copy(update=own | rules | changed)


def _flaws_of_changes(figures: VehicleSettings, changes: Mapping[str, _Change], settings: Settings) -> Iterator[Flaw]:
    if not changes.keys() & RULE_KEYS:
        return
    if "break_min" in changes and figures.break_min and settings.truck_rules(figures).rest is None:
        remedy = "Vary break_start and break_end too, with one value each if they stay the same; or break_after_min."
        yield Flaw("error", BREAK_KEYS, "it has no times for a break", remedy)
    yield from (flaw for flaw in flaws(figures, settings) if flaw.weight == "error" or changes.keys() & flaw.keys)


def _parsed(case: Case, key: str, text: str) -> _Change:
    rows, _, column = key.removeprefix("fleet.").rpartition(".")
    selections = _selections(case)
    if rows not in selections or column not in _COLUMNS:
        raise VariationError(f"{key}: {_advice(case, key, rows)}")
    site, kind = selections[rows]
    if kind is None and rows in {truck.type for truck in case.vehicle_types}:
        choices = f"fleet.{rows}.{_ANY}.{column} or fleet.{_ANY}.{rows}.{column}"
        raise VariationError(f"{key}: {rows} is both a site and a type. Write {choices}.")
    if column == "count":
        value = None if text.lower() == "inf" else checked(Quantity, text, key, text)
    else:
        cell = in_steps(case.settings.measure, key, text) if column == "capacity" else text
        value = getattr(checked(VehicleSettings, {column: cell}, key, text), column)
    if isinstance(value, float) and MAX_MAGNITUDE < value < math.inf:
        raise VariationError(f"{key}={text}: the value should be at most {MAX_MAGNITUDE:g}.")
    return _Change(key, text, site, kind, column, value)


def _selections(case: Case) -> dict[str, tuple[str | None, str | None]]:
    """Each way to name some rows, with the site and the type that it stands for. Names may hold dots themselves."""
    trucks = case.vehicle_types
    typed = [truck for truck in trucks if truck.type is not None]
    return {
        **({"": (None, None), f"{_ANY}.{_ANY}": (None, None)} if trucks else {}),
        **{name: (None, truck.type) for truck in typed for name in (str(truck.type), f"{_ANY}.{truck.type}")},
        **{name: (truck.site, None) for truck in trucks for name in (truck.site, f"{truck.site}.{_ANY}")},
        **{f"{truck.site}.{truck.type}": (truck.site, truck.type) for truck in typed},
    }


def _advice(case: Case, key: str, rows: str) -> str:
    if case.fleet == ():
        return f"the fleet table of {case.name} has no rows. Add a row for each site and type, or remove the table."
    hint = suggestion(key, fleet_keys(case))
    if rows in _selections(case):
        return f"the fleet has no such figure.{hint} Its figures are {', '.join(_COLUMNS)}."
    if case.fleet is None:
        return f"{case.name} has no fleet table, and so no types. Vary fleet.COLUMN or fleet.SITE.COLUMN.{hint}"
    listed = some([f"{truck.site}.{truck.type}" for truck in case.fleet])
    return f"{case.name} has no such trucks.{hint} Its fleet table has {listed}."
