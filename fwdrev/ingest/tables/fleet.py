"""The fleet table."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from ...model import Settings, VehicleType
from ..formats.table import Table
from ..problems import Problem
from ..values.numbers import Numbers


def read_fleet(table: Table, sites: Collection[str] | None, settings: Settings) -> tuple[VehicleType, ...]:
    """A blank count is unlimited; other blanks take the figures of `[vehicle]`."""
    complete = table.refers_to("site", sites, "site") & table.require("type")
    numbers, usual = Numbers(table, settings.input.decimal), settings.vehicle
    count = numbers.whole("count")
    capacity = np.nan_to_num(numbers.whole("capacity", least=1), nan=usual.capacity)
    fixed_cost = np.nan_to_num(numbers.real("fixed_cost"), nan=usual.fixed_cost)
    cost_per_km = np.nan_to_num(numbers.real("cost_per_km"), nan=usual.cost_per_km)
    # Equal rows may be a slip or may be one row for each truck, so neither reading is safe.
    repeated = complete & pd.DataFrame({name: table.text(name) for name in ("site", "type")}).duplicated().to_numpy()
    remedy = "Keep one row for each site and type, with the number of trucks in count."
    table.reject(repeated, "type", "has an earlier row for the same site", remedy)
    if not len(table):
        cause = "has no rows, so no site has a truck"
        table.findings.warnings.append(Problem(table.file, cause, "Without the file, trucks are unlimited."))
    site, name = table.text("site").tolist(), table.text("type").tolist()
    return tuple(
        VehicleType(
            site=site[k],
            type=name[k],
            count=None if np.isnan(count[k]) else int(count[k]),
            capacity=int(capacity[k]),
            fixed_cost=float(fixed_cost[k]),
            cost_per_km=float(cost_per_km[k]),
        )
        for k in sorted(np.flatnonzero(complete).tolist(), key=lambda k: (site[k], name[k]))
    )
