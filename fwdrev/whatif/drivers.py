"""What-ifs on one driver: a day off, or other hours."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from ..ingest.values.absence import is_off
from ..ingest.values.trucks import has_hours
from ..model import Case, Driver
from ..model.clock_times import reading_of
from ..model.driver import with_hours_of
from ..model.settings import VehicleSettings
from .checking import VariationError, checked, some, suggestion

_SHIFT = ("shift_start", "shift_end")
_COLUMNS = ("off", *_SHIFT)


def is_driver_key(key: str) -> bool:
    """`drivers.ID.COLUMN`, and not a setting of `[drivers]`."""
    return key.startswith("drivers.") and key.count(".") > 1


def driver_keys(case: Case) -> list[str]:
    return [f"drivers.{name}.{column}" for name in case.driver_by_id for column in _COLUMNS]


def with_driver_figures(case: Case, values: Mapping[str, str]) -> Case:
    """All at once, since the two ends of a shift may contradict each other half-way."""
    cells: dict[str, dict[str, str]] = {}
    for key, text in values.items():
        name, _, column = key.removeprefix("drivers.").rpartition(".")
        if name not in case.driver_by_id or column not in _COLUMNS:
            raise VariationError(f"{key}: {_advice(case, key, name)}")
        cells.setdefault(name, {})[column] = text
    if not cells:
        return case
    changed = {name: _changed(case, case.driver_by_id[name], own) for name, own in cells.items()}
    idle = (
        f"{name} can take no tour, as that shift lies outside the truck's hours."
        for name, driver in changed.items()
        if not driver.off and not _has_hours(case, driver)
    )
    return replace(case, drivers=tuple((case.driver_by_id | changed).values()), warnings=(*case.warnings, *idle))


def without_drivers_of(case: Case, sites: Collection[str]) -> Case:
    return replace(case, drivers=tuple(driver for driver in case.drivers if driver.site not in sites))


def _changed(case: Case, driver: Driver, cells: Mapping[str, str]) -> Driver:
    if "off" in cells:
        if (off := is_off(cells["off"])) is None:
            raise VariationError(f"drivers.{driver.id}.off={cells['off']}: the value should be yes or no.")
        driver = replace(driver, off=off)
    if not (varied := [column for column in _SHIFT if column in cells]):
        return driver
    day = case.settings.day
    readings = {
        column: None if minute is None else reading_of(max(0, day.start_min + minute))
        for column, minute in zip(_SHIFT, (driver.shift_start_min, driver.shift_end_min), strict=True)
    }
    for column in varied:
        key, text = f"drivers.{driver.id}.{column}", cells[column]
        readings[column] = getattr(checked(VehicleSettings, {column: text}, key, text), column)
    start, end = day.span(*readings.values())
    if start is not None and end is not None and end <= start:
        shift = " to ".join(map(str, readings.values()))
        raise VariationError(f"{key}={text}: the shift from {shift} does not end after it starts.")
    return replace(driver, shift_start_min=start, shift_end_min=end)


def _has_hours(case: Case, driver: Driver) -> bool:
    return has_hours(with_hours_of(driver, case.vehicle_by_kind[driver.kind].rules), case.settings.day)


def _advice(case: Case, key: str, name: str) -> str:
    if not case.drivers:
        return f"{case.name} has no drivers on {case.date}. Add a drivers table, or vary fleet.count."
    if name in case.driver_by_id:
        return f"a driver's figures that can be varied are {', '.join(_COLUMNS)}."
    hint = suggestion(key, driver_keys(case))
    return f"{case.name} has no such driver on {case.date}.{hint} The ids are {some(case.driver_by_id)}."
