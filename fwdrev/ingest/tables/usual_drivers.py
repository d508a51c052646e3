"""The customers' usual drivers, and `[drivers]`."""

from collections.abc import Collection, Sequence

import numpy as np

from ...model import Case
from ...model.driver import Driver
from ..faults.problems import Findings, Problem, quoted
from ..formats.files import SETTINGS_FILE
from ..formats.table import NULL_WORDS, Table
from ..lexicon.spelling import did_you_mean, folded


def read_usual_drivers(table: Table, drivers: Sequence[Driver], listed: Collection[str]) -> dict[str, str]:
    """By customer. `listed` are the ids of the whole roster, with those who have no row for the day."""
    cells = [cell if cell in listed or cell.lower() not in NULL_WORDS else "" for cell in table.text("driver").tolist()]
    if not any(cells):
        return {}
    if not listed:
        remedy = 'Add one, with the columns id and site; or set [columns.customers] driver = "".'
        table.warn_of_file("is not used without a drivers table", remedy, table.title("driver"))
        return {}
    id_of = {folded(driver.name): driver.id for driver in drivers if driver.name}

    def remedy_for(k: int) -> str:
        if known := id_of.get(folded(cells[k])):
            return f"Write the driver's id, {quoted(known)}."
        return did_you_mean(cells[k], listed, "Correct the id, or add it to the drivers table.")

    unknown = np.array([bool(cell) and cell not in listed for cell in cells], bool)
    table.warn(unknown, "driver", "is not a known driver, and is ignored", remedy_for)
    ids, usual = table.text("id").tolist(), dict[str, str]()
    for name, cell in sorted(zip(ids, cells, strict=True)):
        if cell in listed:
            usual.setdefault(name, cell)
    differs = np.array([cell in listed and cell != usual[name] for name, cell in zip(ids, cells, strict=True)], bool)
    cause = "is ignored, as another row of this customer names {}"
    table.warn(differs, "driver", lambda k: cause.format(quoted(usual[ids[k]])), "Give a customer one usual driver.")
    return usual


def warn_of_idle_settings(case: Case, findings: Findings) -> None:
    settings = case.settings.drivers
    causes = []
    if not case.drivers:
        stated = settings.model_dump(exclude_defaults=True)
        causes = [(key, "without a drivers table that has rows for the day", "Add one.") for key in stated]
    elif settings.stranger_cost and not settings.learn and not any(each.driver for each in case.customers):
        remedy = "Fill the customers' column driver, or set [drivers] learn = true."
        causes = [("stranger_cost", "while no customer has a usual driver", remedy)]
    for key, cause, remedy in causes:
        findings.warnings.append(Problem(SETTINGS_FILE, f"[drivers] {key} has no effect {cause}", remedy))
