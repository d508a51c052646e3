"""Warnings of cells that are read, but were likely meant otherwise."""

from collections.abc import Mapping

import numpy as np

from ...model import Settings
from ..faults.problems import Findings, Problem, quoted
from ..formats.sharing import MOVEMENTS
from ..formats.table import Table
from ..lexicon.marks import CALLED_OFF
from ..lexicon.spelling import folded
from ..settings.toml_text import toml_pair
from ..values.ids import warn_of_rounded_ids
from .likeness import is_return, says
from .products import Catalogue
from .totals import warn_of_total_entries

_MOST_PRODUCTS, _MOST_NAMED = 10_000, 20


def warn_of_oddities(
    tables: Mapping[str, Table], catalogue: Catalogue | None, settings: Settings, findings: Findings
) -> None:
    for table in tables.values():
        warn_of_rounded_ids(table)
    if settings.stock.by_product and findings.errors and "products" in tables and "product" in tables.get("stocks", ()):
        _point_to_ids(tables["stocks"], "product", tables["products"])
    for lines in (tables[name] for name in MOVEMENTS if name in tables):
        for column, listed in (("customer", "customers"), ("product", "products")):
            if listed in tables and column in lines and (findings.errors or column in lines.lenient):
                _point_to_ids(lines, column, tables[listed])
    warn_of_total_entries(tables)
    if (customers := tables.get("customers")) is not None:
        codes, notes = customers.distinct("notes")
        rows = np.array([says(CALLED_OFF, note[:40]) for note in notes], bool)[codes] & customers.is_used
        remedy = "Take out the order, or reword the note."
        customers.warn(rows, "notes", "is only a note, so the visit is planned", remedy)
    if "product" in tables.get("orders", ()):
        _warn_of_empties_as_products(tables["orders"], catalogue, settings)


def _point_to_ids(lines: Table, column: str, listed: Table) -> None:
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
                table.warn_of_file(cause, remedy, header)
                return


def _warn_of_empties_as_products(table: Table, catalogue: Catalogue | None, settings: Settings) -> None:
    header, products = table.title("product"), catalogue.products if catalogue else {}
    if (rules := settings.tables.get("orders")) and (rules.keep or folded(header) in map(folded, rules.drop)):
        return
    keys = table.distinct("product")[1][:_MOST_PRODUCTS]
    if empties := [key for key in keys if is_return(key) or (key in products and is_return(products[key].name))]:
        named = {header: empties[:_MOST_NAMED]}
        cause = f"has lines of {', '.join(map(quoted, named[header]))}, which look like empties but are delivered"
        remedy = (
            f"To collect them, set [tables.orders] {toml_pair('drop', named)}, and [tables.returns] file = "
            f"{quoted(table.file)} and {toml_pair('keep', named)}. If they are to be delivered, leave that list empty."
        )
        table.findings.warnings.append(Problem(table.file, cause, remedy, column=header))
