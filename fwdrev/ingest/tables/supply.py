"""Stocks, yards and trunk trucks whose figures do not go together, or can have no effect."""

import math
from collections.abc import Iterator, Mapping

from ...model import Case
from ..faults.problems import Findings, Problem, quoted
from ..formats.files import SETTINGS_FILE
from ..formats.table import Table
from ..lexicon.spelling import folded
from .plausibility import LIGHT_TRUCK_KG
from .products import TURN_ON


def check_supply(case: Case, tables: Mapping[str, Table], findings: Findings) -> None:
    if case.by_product:
        _check_product_columns(case, tables["stocks"], tables["orders"], findings)
    findings.warnings.extend([*_trunk_weight(case), *_small_yards(case, tables["sites"].file)])


def _check_product_columns(case: Case, stocks: Table, orders: Table, findings: Findings) -> None:
    """Goods without a product are a product of their own, so orders and stocks must both name them, or neither."""
    ordered = {line.product for customer in case.customers for line in customer.lines if line.deliver}
    ordered |= {"" for customer in case.customers if customer.deliver and not customer.lines}
    held = {stock.product for stock in case.stocks if stock.available}
    spellings = {folded(name): name for name in ordered}
    for name in sorted(held - ordered) if not case.products else ():
        if (meant := spellings.get(folded(name))) is not None:
            cause = f"is not the {quoted(meant)} of {orders.file}, so no order can take that stock"
            findings.warnings.append(Problem(stocks.file, cause, "Spell both alike.", value=name, kind="spelling"))
    for table, own, others in ((stocks, held, ordered), (orders, ordered, held)):
        if "product" not in table and own and others and "" not in others:
            remedy = f'Add one, or set [columns.{table.schema.name}] product = "its header".'
            findings.errors.append(Problem(table.file, "has no column product, which [stock] by_product needs", remedy))
        elif "" in own and others and "" not in others:
            other = orders if table is stocks else stocks
            cause = f"has goods without a product, which match nothing in {other.file}"
            findings.warnings.append(Problem(table.file, cause, "Name the product in each row."))


def _trunk_weight(case: Case) -> Iterator[Problem]:
    if (max_kg := case.settings.trunk.max_kg or math.inf) == math.inf:
        return
    if not case.by_product:
        yield Problem(SETTINGS_FILE, "[trunk] max_kg has no effect while products are pooled", f"{TURN_ON}.")
    elif not any(product.kg or product.empty_kg for product in case.products):
        cause = "[trunk] max_kg has no effect, as no product has a weight"
        yield Problem(SETTINGS_FILE, cause, "Give kg and empty_kg in the products table.")
    elif max_kg <= LIGHT_TRUCK_KG:
        cause = f"[trunk] max_kg = {max_kg:g} looks like tonnes, but is read as kg"
        yield Problem(SETTINGS_FILE, cause, f"For {max_kg:g} t, write {1000 * max_kg:g}.")


def _small_yards(case: Case, file: str) -> Iterator[Problem]:
    for site in case.sites:
        if site.max_empties is not None and site.max_empties < (due := case.stock_by_site[site.id].empties_required):
            text = case.settings.measure.text
            cause = f"must close with {text(due)} units of empties, but its max_empties is {text(site.max_empties)}"
            yield Problem(file, cause, "Raise that, or lower empties_required.", value=site.id, kind="yard")
