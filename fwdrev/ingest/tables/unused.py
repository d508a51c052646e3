"""Warnings of columns that are not used although they look as if they mattered."""

import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from ...model import Settings
from ..faults.problems import Findings, Problem, counted, quoted
from ..formats.headers import LOOKALIKE
from ..formats.table import Table
from ..lexicon import vocabulary
from ..lexicon.spelling import folded, words_of
from ..values.absence import is_away, is_off
from .likeness import (
    OUTSTANDING,
    Likeness,
    calls_off,
    counts_other_goods,
    is_cancelled,
    is_measure,
    is_return,
    resemblance,
)
from .products import Catalogue

_MOST_VALUES = 2000  # different cells of one column that are looked at
_VALUES_NAMED = 5
_NOUNS = {
    "window": "a time window",
    "weight": "a weight",
    "return": "empties or returns",
    "status": "a status",
    "kind": "the kind of line",
    "priority": "a priority",
    "truck": "a restriction on trucks",
    "scope": "where or for whom a period holds",
}


def warn_of_unused(
    tables: Mapping[str, Table], catalogue: Catalogue | None, settings: Settings, findings: Findings
) -> None:
    """Only the rows that the day uses count. A header is reported once, however many tables its file gives."""
    types = set(tables["fleet"].distinct("type")[1]) if "fleet" in tables else set()
    reported: set[tuple[str, str]] = set()
    for name in sorted(tables.keys() - {"distances"}, key=lambda name: (name != "orders", name)):
        table = tables[name].where(tables[name].is_used)
        switched_off = {column for column, header in settings.columns.get(name, {}).items() if not header}
        for place in table.unused:
            header = table.header[place].strip()
            if (table.file, header) in reported or place not in table.cells:
                continue
            problem = _rival_date(table, header, settings) or _resembling(table, place, types, switched_off)
            if name in ("orders", "returns"):
                problem = problem or _other_goods(table, place) or _rival_quantity(table, place)
                problem = problem or _mixed_measures(table, place, catalogue)
            if name == "drivers":
                problem = _absences(table, place) or problem
            if problem is not None:
                reported.add((table.file, header))
                _report(problem, findings)
    if "customers" in tables:
        _warn_of_cancelling_notes(tables["customers"])
    if "orders" in tables and not ((rules := settings.tables.get("orders")) and rules.keep):
        findings.warnings.extend(_empties_as_products(tables["orders"], catalogue, settings))


def point_to_ids(lines: Table, column: str, listed: Table) -> None:
    """Where most ids are unknown because one table has names and the other codes, say which columns would match."""
    ids, known = (set(table.distinct(name)[1]) - {""} for table, name in ((lines, column), (listed, "id")))
    if 2 * len(ids - known) <= len(ids):
        return
    for table, name in ((lines, column), (listed, "id")):
        for place in map(int, table.cells.columns):
            cells = set(table.cells[place].unique().tolist()) - {""}
            if cells and (cells <= known if table is lines else ids <= cells):
                header = table.header[place].strip()
                cause = f"has the ids by which {(listed if table is lines else lines).file} knows each {column}"
                remedy = f"To use it, set [columns.{table.schema.name}] {name} = {quoted(header)}."
                table.findings.warnings.append(Problem(table.file, cause, remedy, value=header))
                return


def _warn_of_cancelling_notes(customers: Table) -> None:
    codes, notes = customers.distinct("notes")
    rows = np.array(list(map(calls_off, notes)), bool)[codes] & customers.is_used
    customers.warn(rows, "notes", "is only a note, so the visit is planned", "Take out the order, or reword the note.")


def _report(problem: Problem, findings: Findings) -> None:
    """It takes the place of what was guessed from the header alone."""
    findings.warnings[:] = [
        earlier
        for earlier in findings.warnings
        if (earlier.file, earlier.value) != (problem.file, problem.value) or LOOKALIKE not in earlier.cause
    ]
    findings.warnings.append(problem)


def _rival_date(table: Table, header: str, settings: Settings) -> Problem | None:
    name = table.schema.name
    if "date" not in table or "date" in settings.columns.get(name, {}):
        return None
    used = table.header[table.positions["date"]].strip()
    if not re.fullmatch(vocabulary.DATE[0], folded(header)) or re.fullmatch(vocabulary.DATE[0], folded(used)):
        return None
    cause = f"is not used, but looks more like the day of the visit than {quoted(used)} does"
    return Problem(table.file, cause, f"Choose one: [columns.{name}] date = {quoted(header)}.", value=header)


def _absences(table: Table, place: int) -> Problem | None:
    header, cells = table.header[place].strip(), table.cells[place].unique()[:_MOST_VALUES].tolist()
    says_who_works = re.search("avail|disponi|working|atwork|onduty|present|verfu|anwesend", folded(header))
    marks = [cell for cell in cells if is_away(cell) or (says_who_works and is_off(cell) is False)]
    if not marks:
        return None
    cause = f"is not used, but looks like who is off: it holds {' and '.join(map(quoted, marks[:_VALUES_NAMED]))}"
    remedy = f"Write yes for those in a column off. {_silence(table, header)}"
    return Problem(table.file, cause, remedy, value=header, kind=header)


def _other_goods(table: Table, place: int) -> Problem | None:
    name, header = table.schema.name, table.header[place].strip()
    quantity = table.header[table.positions["quantity"]].strip()
    if "product" in table or not counts_other_goods(header, table.cells[place], quantity, table.text("quantity")):
        return None
    cause = f"is not used, but looks like more goods beside {quoted(quantity)}"
    remedy = f"To count both, set [tables.{name}] by_product = [{_toml(quantity)}, {_toml(header)}]."
    return Problem(table.file, cause, f"{remedy} {_silence(table, header)}", value=header, kind=header)


def _rival_quantity(table: Table, place: int) -> Problem | None:
    """In a backlog, part of what was ordered has been delivered."""
    header, used = (table.header[each].strip() for each in (place, table.positions["quantity"]))
    is_rest, is_used_rest = (re.search(OUTSTANDING, words_of(title)) for title in (header, used))
    is_count = re.search("qty|quant|cant|qt[dea]|menge", folded(header))
    if not is_rest or not is_count or is_used_rest or table.cells[place].equals(table.text("quantity")):
        return None
    cause = f"is not used, but looks more like what is left to deliver than {quoted(used)} does"
    remedy = f"To use it, set [columns.{table.schema.name}] quantity = {quoted(header)}. {_silence(table, header)}"
    return Problem(table.file, cause, remedy, value=header, kind=header)


def _mixed_measures(table: Table, place: int, catalogue: Catalogue | None) -> Problem | None:
    """A products table says how much room each product takes, but only in one measure."""
    header, measures = table.header[place].strip(), table.cells[place]
    if not is_measure(header):
        return None
    lines = pd.DataFrame({"product": table.text("product").array, "measure": measures.str.lower().array})
    lines = lines[lines["measure"] != ""].drop_duplicates()
    if lines["measure"].nunique() < 2 or (catalogue and catalogue.has_figures and lines["product"].is_unique):
        return None
    named = ", ".join(map(quoted, measures[measures != ""].unique()[:_VALUES_NAMED]))
    product = f"{{{table.header[table.positions['product']].strip()}}} " if "product" in table else ""
    remedy = (
        f"Set [tables.{table.schema.name}] add = {{ product = {_toml(f'{product}{{{header}}}')} }}, and give the room "
        f"that each of those takes in the products table. {_silence(table, header)}"
    )
    return Problem(table.file, f"is not used, so quantities in {named} count alike", remedy, value=header, kind=header)


def _silence(table: Table, header: str) -> str:
    return f"If it does not matter, set [tables.{table.schema.name}] ignore = [{quoted(header)}]."


def _resembling(table: Table, place: int, types: Collection[str], switched_off: Collection[str]) -> Problem | None:
    name, header = table.schema.name, table.header[place].strip()
    cells = table.cells[place].unique()[:_MOST_VALUES].tolist()
    likeness = resemblance(name, header, cells, types)
    if likeness is None or likeness.column in switched_off:
        return None
    if likeness.what == "weight" and name in ("products", "fleet") and likeness.column in table.positions:
        return None  # the net weight beside the gross
    cause = f"is not used, but looks like {_NOUNS[likeness.what]}"
    if likeness.values:
        rows = int(table.cells[place].isin(likeness.values).sum())
        cause += (
            f": {' or '.join(map(quoted, likeness.values[:_VALUES_NAMED]))} is in {counted(rows, 'row')} of the day"
        )
    silence = _silence(table, header)
    return Problem(table.file, cause, f"{_way_in(table, header, likeness, cells)} {silence}", value=header, kind=header)


def _way_in(table: Table, header: str, likeness: Likeness, cells: list[str]) -> str:
    name = table.schema.name
    if likeness.what == "scope":
        return "A period holds for every site and truck. To confine it, give it and its distances a road_class."
    if likeness.column == "vehicle_types" or (likeness.what == "truck" and name != "customers"):
        setting = f"[columns.customers] vehicle_types = {quoted(header)}"
        return f"If it names the types of the fleet that may call, it belongs in the customers, with {setting}."
    if likeness.column in table.positions and likeness.what == "window":
        spans = "{From}-{To},{From 2}-{To 2}"
        return (
            f'To join it to the other times, set [tables.{name}] add = {{ hours = "{spans}" }} with your headers, '
            'and window_start = "" and window_end = "" wherever [columns] reads the first two.'
        )
    if likeness.column == "window_start":
        return f"To use it, set [columns.{name}] window_start = {quoted(header)}, or window_end if it is the last time."
    if likeness.column is not None:
        order = " The higher whole number is served first." if likeness.what == "priority" else ""
        return f"To use it, set [columns.{name}] {likeness.column} = {quoted(header)}.{order}"
    if likeness.what == "window":
        return "Days on which a customer is open or closed go in its column hours, as 08:00-18:00; Tu off."
    if likeness.what == "weight":
        return "Weights come from the products table, with the column product in the orders and max_kg for the trucks."
    if likeness.what == "return" and name == "customers":
        setting = f"[tables.returns] file = {quoted(table.file)} and [columns.returns] quantity = {quoted(header)}"
        return f"To collect them, set {setting}."
    if likeness.what == "return":
        return _as_returns(table, header, [cell for cell in cells if cell[:1].lower() not in "0nf-"])
    if likeness.what == "status" and name == "customers":
        return "For one that is not to be served, take out its orders, or write off in the column hours."
    if likeness.values and likeness.what == "kind":
        return _as_returns(table, header, likeness.values)
    if likeness.values:
        return f"To leave those out, set [tables.{name}] drop = {_rule(header, likeness.values)}."
    wanted = [cell for cell in cells if cell and not is_cancelled(cell)]
    return f"To choose rows, list the values that count: [tables.{name}] keep = {_rule(header, wanted)}."


def _empties_as_products(table: Table, catalogue: Catalogue | None, settings: Settings) -> Iterator[Problem]:
    if "product" not in table:
        return
    header, products = table.header[table.positions["product"]].strip(), catalogue.products if catalogue else {}
    if (rules := settings.tables.get("orders")) and folded(header) in map(folded, rules.drop):
        return
    empties = [
        key
        for key in table.distinct("product")[1][: 5 * _MOST_VALUES]
        if is_return(key) or (key in products and is_return(products[key].name))
    ]
    if empties:
        cause = (
            f"has lines of {', '.join(map(quoted, empties[:_VALUES_NAMED]))}, which look like empties but are delivered"
        )
        silence = f"If they are to be delivered, set [tables.orders] drop = {_rule(header, [])}."
        yield Problem(table.file, cause, f"{_as_returns(table, header, empties)} {silence}", column=header)


def _as_returns(table: Table, header: str, values: Collection[str]) -> str:
    rule = _rule(header, values)
    return (
        f"To collect those as empties, set [tables.orders] drop = {rule}, and [tables.returns] "
        f"file = {quoted(table.file)} and keep = {rule}."
    )


def _rule(header: str, values: Collection[str]) -> str:
    listed = [_toml(value) for value in list(values)[: 4 * _VALUES_NAMED]] + ["…"] * (len(values) > 4 * _VALUES_NAMED)
    return f"{{ {_toml(header)} = [{', '.join(listed)}] }}"


def _toml(text: str) -> str:
    return quoted(text.replace("\\", "\\\\").replace('"', '\\"'))
