"""The fleet table, and `[vehicle]` as far as it stands in for it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...model import Settings, VehicleType
from ..faults.problems import Findings, Problem
from ..formats.files import SETTINGS_FILE
from ..formats.table import Table
from ..values.numbers import Numbers, optional
from ..values.trucks import CLOCK_KEYS, PAY_AND_LIMIT_KEYS, Flaw, clock_readings, flaws
from .day_rows import without_replaced

Cells = Mapping[str, object]  # the figures that a row gives itself


def read_fleet(table: Table, sites: Collection[str] | None, settings: Settings) -> tuple[VehicleType, ...]:
    """A blank count is unlimited; other blanks take the figures of `[vehicle]`."""
    table = without_replaced(table, ["site", "type"])
    complete = table.refers_to("site", sites, "site") & table.require("type")
    numbers = Numbers(table, settings.input.decimal)
    count = optional(numbers.whole("count"))
    columns: dict[str, Sequence[object]] = {
        "capacity": [units and int(units) for units in optional(numbers.room("capacity", settings.measure, least=1))],
        "fixed_cost": optional(numbers.real("fixed_cost")),
        "cost_per_km": optional(numbers.real("cost_per_km")),
        **_rule_columns(table, settings),
    }
    # Equal rows may be a slip or may be one row for each truck, so neither reading is safe.
    repeated = complete & pd.DataFrame({name: table.text(name) for name in ("site", "type")}).duplicated().to_numpy()
    remedy = "Keep one row for each site and type, with the number of trucks in count."
    table.reject(repeated, "type", "has an earlier row for the same site", remedy)
    if not len(table):
        table.warn_of_file("has no rows, so no site has a truck", "Without the file, trucks are unlimited.")
    rows = [{key: cells[k] for key, cells in columns.items() if cells[k] is not None} for k in range(len(table))]
    figures = [settings.vehicle.model_copy(update=row) for row in rows]
    _report(table, rows, [flaws(each, settings) for each in figures], settings)
    site, name = table.text("site").tolist(), table.text("type").tolist()
    return tuple(
        VehicleType.of(figures[k], settings, site=site[k], type=name[k], count=None if n is None else int(n))
        for k, n in sorted(enumerate(count), key=lambda row: (site[row[0]], name[row[0]]))
        if complete[k]
    )


def check_usual_truck(settings: Settings, findings: Findings) -> None:
    """For a case without a fleet table."""
    for flaw in flaws(settings.vehicle, settings):
        _blame_settings(flaw, settings, findings)


def _rule_columns(table: Table, settings: Settings) -> dict[str, Sequence[object]]:
    with table.forgiving() as lenient:
        # The newest columns have no say in the decimal mark of the figures that earlier releases read.
        older = {name: place for name, place in table.positions.items() if name not in PAY_AND_LIMIT_KEYS}
        numbers = Numbers(replace(lenient, positions=older), settings.input.decimal, later_columns=True)
        newer = Numbers(lenient, settings.input.decimal, later_columns=True)
        figures = {
            "tours_per_truck": numbers.whole("tours_per_truck", least=1, infinite=True),
            "max_shift_min": numbers.real("max_shift_min", infinite=True, positive=True),
            "max_kg": numbers.real("max_kg", infinite=True, positive=True),
            **{key: numbers.real(key) for key in ("reload_min", "day_cost", "cost_per_hour", "break_min")},
            **{key: newer.real(key) for key in ("min_paid_min", "overtime_cost_per_hour")},
            "overtime_after_min": newer.real("overtime_after_min", infinite=True),
            **{key: newer.real(key, infinite=True, positive=True) for key in ("break_after_min", "max_km")},
            "max_stops": newer.whole("max_stops", least=1, infinite=True),
        }
        times = {key: clock_readings(lenient, key) for key in CLOCK_KEYS}
    return {**{key: optional(column) for key, column in figures.items()}, **times}


def _report(table: Table, rows: Sequence[Cells], found: list[list[Flaw]], settings: Settings) -> None:
    """A flaw is blamed on a cell of its row if one has a part in it, and else, once, on `[vehicle]`."""
    inherited: dict[tuple[str, tuple[str, ...]], list[Flaw]] = {}
    for k, row in enumerate(rows):
        for flaw in found[k]:
            if column := next((key for key in flaw.keys if key in row), None):
                report = table.reject if flaw.weight == "error" else table.warn
                report(np.arange(len(table)) == k, column, flaw.predicate, flaw.remedy)
            else:
                inherited.setdefault((flaw.weight, flaw.keys), []).append(flaw)
    for (weight, keys), alike in inherited.items():
        if weight != "idle" or len(alike) == sum(keys[0] not in row for row in rows):
            _blame_settings(alike[0], settings, table.findings)


def _blame_settings(flaw: Flaw, settings: Settings, findings: Findings) -> None:
    key = next(key for key in flaw.keys if getattr(settings.vehicle, key) is not None)
    value = getattr(settings.vehicle, key)
    shown = f'"{value}"' if isinstance(value, str) else f"{value:g}"
    place = findings.setting_places.get(("vehicle", key), SETTINGS_FILE)
    problem = Problem(place, f"[vehicle] {key} = {shown} {flaw.predicate}", flaw.remedy)
    (findings.errors if flaw.weight == "error" else findings.warnings).append(problem)
