"""The drivers table."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...model import Case, Settings
from ...model.driver import Driver, with_hours_of
from ..faults.problems import Findings, quoted
from ..formats.table import NULL_WORDS, Mask, Table
from ..lexicon.spelling import did_you_mean
from ..values.absence import is_off
from ..values.trucks import SWAP, clock_readings, has_hours, working_hours
from .day_rows import is_replaced, without_replaced
from .repeats import first_rows
from .view import rejected

_TEXTS = ("name", "phone", "plate")
_SHIFT = ("shift_start", "shift_end")


def read_drivers(table: Table, sites: Collection[str], fleet: Table | None, settings: Settings) -> tuple[Driver, ...]:
    """Earlier releases passed this table over. So a faulty row stops only a case whose settings speak of drivers."""
    own = Findings()
    own.left_out = table.findings.left_out
    drivers = _drivers(replace(table, findings=own), sites, fleet, settings)
    table.findings.warnings.extend(own.warnings)
    if settings.describes("drivers") or settings.drivers != Settings().drivers:
        table.findings.errors.extend(own.errors)
        return drivers
    table.findings.excuse(own.errors, "so the row is left out")
    if own.errors and not drivers:
        cause = "has no row that can be used, so the day is planned without named drivers"
        table.warn_of_file(cause, "If it is not the roster, rename it.")
    return drivers


def warn_of_idle_drivers(table: Table, case: Case, roster: Table | None) -> None:
    """`table` has the day's rows, and `roster` those of all days."""
    day, rows, drivers, trucks = case.settings.day, table.text("id"), case.drivers, case.vehicle_by_kind
    causes: dict[str, str] = {}
    for driver in (each for each in drivers if not each.off):
        rules = trucks[driver.kind].rules
        if has_hours(rules, day) and not has_hours(with_hours_of(driver, rules), day):
            hours = " to ".join(map(day.clock, working_hours(rules, day)))
            causes[driver.id] = f"can take no tour, as the driver's shift lies outside the truck's hours, {hours}"
    is_idle = rows.isin(list(causes)).to_numpy(bool) & ~is_replaced(table, ["id"])
    table.warn(is_idle, "id", lambda k: causes[rows.iloc[k]], "Correct one of the two shifts, or [day].")
    listed = set(zip(roster.text("site").tolist(), roster.text("type").tolist(), strict=True)) if roster else set()
    for (site, name), truck in trucks.items():
        what = ("a truck" if name is None else f"a truck of type {quoted(name)}") + f" at {quoted(site)}"
        crew = case.drivers_at_work.get((site, name))
        if truck.count == 0 or crew:
            continue
        if crew is not None:
            cause, remedy = f"has nobody at work for {what}, so none runs", "Add a row for whoever stands in."
        elif listed & {(site, name), (site, "")}:
            cause = f"has no row on {case.date} for {what}, so those run without named drivers"
            remedy = "If none is to run, give its drivers a row with off."
        else:
            continue
        table.warn_of_file(cause, remedy)


def _drivers(table: Table, sites: Collection[str], fleet: Table | None, settings: Settings) -> tuple[Driver, ...]:
    if not len(table) and "date" not in table:
        table.warn_of_file("has no rows, so the day is planned without named drivers")
    table = without_replaced(_with_absences_filled_in(table), ["id"], but=["off"])
    usable = table.require("id") & table.refers_to("site", sites, "site")
    types, has_truck = _types(table, usable, fleet)
    off = table.parsed("off", is_off, "is neither yes nor no", "Write yes for a driver who is off, or leave it blank.")
    starts, ends = (clock_readings(table, key) for key in _SHIFT)
    shifts = [settings.day.span(start, end) for start, end in zip(starts, ends, strict=True)]
    backwards = np.array([None not in shift and (shift[1] or 0) <= (shift[0] or 0) for shift in shifts], bool)
    at_work = np.array([not each for each in off], bool)
    table.reject(backwards & at_work, "shift_end", lambda k: f"is not after the shift's start, {starts[k]}", SWAP)
    texts = {name: [_text(cell) for cell in table.text(name).tolist()] for name in _TEXTS}
    content = {"site": table.text("site").tolist(), "type": types, **texts, "off": at_work.tolist()}
    content |= {"shift_start": starts, "shift_end": ends}
    remedy = "A driver has one truck a day. Keep one row, or give each person their own id."
    keep = first_rows(table, ["id"], {name: np.array(cells, object) for name, cells in content.items()}, remedy)
    ids, homes = table.text("id").tolist(), table.text("site").tolist()
    drivers = (
        Driver(
            id=ids[k],
            site=homes[k],
            type=types[k],
            shift_start_min=shifts[k][0],
            shift_end_min=shifts[k][1],
            off=not at_work[k],
            **{name: cells[k] for name, cells in texts.items()},
        )
        for k in np.flatnonzero(has_truck & keep & ~rejected(table)).tolist()
    )
    return tuple(sorted(drivers, key=lambda driver: driver.id))


def _text(cell: str) -> str:
    """ "Nan" and "Na" are names, too."""
    return "" if cell.lower() in NULL_WORDS and not (cell.isalpha() and cell.istitle()) else cell


def _with_absences_filled_in(table: Table) -> Table:
    """The row that takes a driver off for a day needs only the id, `off` and the date."""
    undated, ids = table.is_null("date"), table.text("id")
    is_absence = ~undated & np.array([bool(is_off(cell)) for cell in table.text("off").tolist()], bool)
    for column in table.positions.keys() - {"id", "off", "date"} if is_absence.any() else ():
        cells = table.text(column)
        usual = ids.map(dict(zip(ids[undated], cells[undated], strict=True))).fillna("").astype("str")
        table = table.with_text(column, cells.mask(is_absence & table.is_blank(column), usual))
    return table


def _types(table: Table, usable: Mask, fleet: Table | None) -> tuple[list[str | None], Mask]:
    """Each row's type of truck, and whether its site has that."""
    homes, cells = table.text("site").tolist(), table.text("type").tolist()
    if fleet is None:
        is_stated = np.array([cell.lower() not in NULL_WORDS for cell in cells], bool)
        cause = "is ignored, as there is no fleet table to name the types of truck"
        table.warn(is_stated, "type", cause, "Add one, with a row for each site and type.")
        return [None] * len(table), usable
    at: dict[str, list[str]] = {site: [] for site in homes}
    for site, name in sorted(set(zip(fleet.text("site").tolist(), fleet.text("type").tolist(), strict=True))):
        at.setdefault(site, []).append(name)
    choices = [at[site] for site in homes]
    stated = [
        "" if cell.lower() in NULL_WORDS and cell not in own else cell for cell, own in zip(cells, choices, strict=True)
    ]
    types = [name or (own[0] if len(own) == 1 else None) for name, own in zip(stated, choices, strict=True)]
    has_truck = np.array([name in own for name, own in zip(types, choices, strict=True)], bool)
    has_fleet, is_blank = np.array(list(map(bool, choices)), bool), np.array([not name for name in stated], bool)
    lacking = usable & has_fleet & ~has_truck

    def listed(k: int) -> str:
        return ", ".join(map(quoted, choices[k][:10]))

    def remedy(k: int) -> str:
        return did_you_mean(stated[k], choices[k], f"The fleet has {listed(k)} there.")

    cause = "has no truck in the fleet table, so this driver is left out"
    table.warn(usable & ~has_fleet, "site", cause, "Add a row for that site to the fleet.")
    cause = "is blank, but the site has several types of truck"
    table.reject(lacking & is_blank, "type", cause, lambda k: f"Write one of {listed(k)}.")
    cause = "is not a type of truck at this driver's site"
    if "date" in fleet:  # it may be one on other days
        table.warn(lacking & ~is_blank, "type", f"{cause} on this day, so the driver is left out", remedy)
    else:
        table.reject(lacking & ~is_blank, "type", cause, remedy)
    return types, usable & has_truck
