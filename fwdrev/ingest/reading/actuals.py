"""The actuals table: what each customer really got and gave back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...model import Case, Plan, Settings
from ...model.calls import WAYS, Call, Way, calls_of
from ...model.closing import TruckActual
from ...model.driver import drivers_called
from ...model.measure import Measure
from ...model.settings import MAX_QUANTITY
from ..faults.problems import Findings, refusal
from ..formats.sources import Sources
from ..formats.table import NULL_WORDS, Mask, Table
from ..lexicon.spelling import did_you_mean, folded
from ..settings.settings_file import load_settings
from ..tables.day_rows import rows_of_day
from ..tables.unused import report_unused
from ..values.long_texts import warn_of_long_cells
from ..values.numbers import ROUNDING, Floats, Numbers
from .takings import TAKINGS, payments, truck_actuals

_TABLE = "actuals"
_COLUMNS: dict[Way, str] = {"deliver": "delivered", "collect": "collected"}
_CARRY = dict.fromkeys(("yes", "y", "si", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)


@dataclass
class Report:
    """A customer's rows. What they leave blank went as planned."""

    items: dict[Way, dict[str, int]] = field(default_factory=lambda: {way: {} for way in WAYS})  # by product
    units: dict[Way, int] = field(default_factory=dict)  # of an order with products, from a row that names none
    note: str = ""
    carry: bool = True
    driver: str | None = None
    paid: float | None = None


@dataclass(frozen=True)
class Actuals:
    reports: dict[str, Report] = field(default_factory=dict)
    is_there: bool = False
    is_dated: bool = False
    warnings: tuple[str, ...] = ()
    trucks: tuple[TruckActual, ...] = ()


def read_actuals(folder: Path, case: Case, plan: Plan) -> Actuals:
    """`case` is the day that `plan` was made from. Of `folder`, only this table and the settings are read."""
    findings, actuals = Findings(), Actuals()
    settings = load_settings(folder, findings)
    findings.raise_errors()
    with findings.collecting():
        if (source := Sources(folder, settings, findings, tables=[_TABLE]).open(_TABLE)) is not None:
            table = rows_of_day(source, case.date, settings, {})
            reports = _reports(table, case, calls_of(plan), settings)
            report_unused([table], settings)
            takings, decimal = _rows_with_takings(table, case), settings.input.decimal
            for customer, paid in payments(takings, decimal).items():
                reports.setdefault(customer, Report()).paid = paid
            actuals = Actuals(reports, True, source.is_dated, trucks=truck_actuals(takings, plan, decimal))
    findings.raise_errors()
    return replace(actuals, warnings=findings.warning_sentences())


def _reports(table: Table, case: Case, calls: Mapping[str, Call], settings: Settings) -> dict[str, Report]:
    if not any(column in table for column in (*_COLUMNS.values(), "carry")) and table.unused:
        remedy = 'Rename them, or name them in settings.toml: [columns.actuals] delivered = "its header".'
        cause = "has neither of the columns delivered and collected"
        if not any(column in table for column in TAKINGS):
            raise refusal(table.file, cause, remedy)
        table.warn_of_file(f"{cause}, so the goods went as planned", remedy)
    warn_of_long_cells(table)
    numbers = Numbers(table, settings.input.decimal)
    step = case.settings.input.room_step
    figures = {way: (numbers.real if step else numbers.whole)(column) for way, column in _COLUMNS.items()}
    carry = table.parsed("carry", lambda text: _CARRY.get(folded(text)), "is neither yes nor no", "Blank means yes.")
    ids, notes = table.text("customer").tolist(), table.text("note").tolist()
    says = ~np.isnan(figures["deliver"]) | ~np.isnan(figures["collect"]) | ~table.is_blank("note")
    says |= np.array([wanted is False for wanted in carry], bool)
    # A blank row may be from the sheet of an earlier revision, whose customer has gone since.
    says[says] = _is_customer(table.where(says), case)
    products = _products(table, says, case, calls)
    if step:
        figures = {way: _in_steps(table, _COLUMNS[way], figures[way], products, step) for way in WAYS}
    _warn_of_marks(table, products, case, calls)
    reports: dict[str, Report] = {}
    for k in np.flatnonzero(says).tolist():
        report = reports.setdefault(ids[k], Report())
        report.carry &= carry[k] is not False
        if notes[k] and notes[k] not in report.note.split("; "):
            report.note += f"; {notes[k]}" if report.note else notes[k]
        for way in WAYS:
            if math.isnan(figure := figures[way][k]):
                continue
            if (product := products[k]) is None:
                report.units[way] = report.units.get(way, 0) + int(figure)
            else:
                report.items[way][product] = report.items[way].get(product, 0) + int(figure)
    for way in WAYS:
        _check_figures(
            table,
            way,
            says & ~np.isnan(figures[way]),
            products,
            reports=reports,
            calls=calls,
            measure=case.settings.measure,
        )
        if case.by_product and all(stock.product for stock in case.stocks):
            _check_they_have_a_stock(table, way, says & (figures[way] > 0), products, calls)
    for customer, driver in _drivers(table, case).items():
        reports.setdefault(customer, Report()).driver = driver
    return reports


def _in_steps(table: Table, column: str, figures: Floats, products: list[str | None], step: float) -> Floats:
    """A row without a product gives room, which is rounded up as an order's is."""
    is_named = np.array(list(map(bool, products)), bool)
    counts: Floats = np.ceil(figures / np.where(is_named, 1, step) - ROUNDING)
    table.reject(is_named & (counts - figures > ROUNDING), column, "is not a whole number", "Give the product's items.")
    table.reject(counts > MAX_QUANTITY, column, f"is above the limit of {MAX_QUANTITY:,} steps or items")
    return counts


def _rows_with_takings(table: Table, case: Case) -> Table:
    table = table.where(~np.logical_and.reduce([table.is_blank(column) for column in TAKINGS]))
    with table.forgiving() as lenient:
        return table.where(_is_customer(lenient, case))


def _drivers(table: Table, case: Case) -> dict[str, str]:
    """Who came, by customer. An earlier release passed over this column, so nothing in it is an error."""
    table = table.where(~table.is_blank("driver"))
    if len(table) and not case.drivers:
        table.warn_of_file(f"is not used, as {case.date} was planned without drivers", value=table.title("driver"))
        return {}
    with table.forgiving() as lenient:
        table = table.where(_is_customer(lenient, case))
    ids, texts = table.text("customer").tolist(), table.text("driver").tolist()
    found = {text: [driver.id for driver in drivers_called(text, case.drivers)] for text in set(texts)}
    table.warn(
        np.array([not found[text] for text in texts], bool),
        "driver",
        f"is not a driver of {case.date}, so the visit counts for none of them",
        lambda k: did_you_mean(texts[k], case.driver_by_id, "Give the id or the name, as in the drivers table."),
    )
    table.warn(
        np.array([len(found[text]) > 1 for text in texts], bool),
        "driver",
        lambda k: f"could be {' or '.join(found[texts[k]])}, so the visit counts for none of them",
        "Give the id.",
    )
    came, drivers = [found[text][0] if len(found[text]) == 1 else text for text in texts], dict[str, str]()
    differs = np.array([drivers.setdefault(name, own) != own for name, own in zip(ids, came, strict=True)], bool)
    table.warn(differs, "driver", lambda k: f"is ignored, as an earlier row of this customer has {drivers[ids[k]]}")
    return drivers


def _is_customer(table: Table, case: Case) -> Mask:
    ids = table.text("customer")
    known: Mask = ids.isin(list(case.customer_by_id)).to_numpy(bool)
    otherwise = "Correct the id. If it is a new customer, add its row and its order, and run `fwdrev replan` first."
    cause = f"is not a customer of the plan for {case.date}"
    unknown = table.require("customer") & ~known
    table.reject(unknown, "customer", cause, lambda k: did_you_mean(ids.iloc[k], case.customer_by_id, otherwise))
    return known


def _products(table: Table, says: Mask, case: Case, calls: Mapping[str, Call]) -> list[str | None]:
    """Each row's product, or None for a row that stands for the whole of an order with products."""
    ordered = {name: call.products for name, call in calls.items()}
    stocked = (stock.product for stock in case.stocks)
    known = {*case.product_by_id, *stocked, *(product for products in ordered.values() for product in products)} - {""}
    products: list[str | None] = []
    for customer, text in zip(table.text("customer").tolist(), table.text("product").tolist(), strict=True):
        own = ordered.get(customer, [])
        if known and (text in known or text.lower() not in NULL_WORDS):
            products.append(text)
        else:
            products.append(None if any(own) and not ("" in own and "product" in table) else "")
    unknown = says & np.array([bool(product) and product not in known for product in products], bool)
    cause = "is not a product of that day"
    table.reject(unknown, "product", cause, lambda k: did_you_mean(products[k] or "", known, "Correct the id."))
    return products


def _warn_of_marks(table: Table, products: list[str | None], case: Case, calls: Mapping[str, Call]) -> None:
    """To an export, a dash or "none" is a blank. To a driver it may be 0."""

    def is_marked(column: str) -> Mask:
        return table.text(column).str.lower().isin([*(NULL_WORDS - {""}), "\N{MINUS SIGN}"]).to_numpy(bool, copy=True)

    ids = table.text("customer").tolist()
    for way, column in _COLUMNS.items():
        doubtful = is_marked(column)
        for k in np.flatnonzero(doubtful).tolist():
            call, product = calls.get(ids[k], Call()), products[k]
            planned = call.share(way).planned
            has_planned = planned[product] > 0 if product in call.products else any(planned.values())
            doubtful[k] = has_planned or ids[k] not in case.customer_by_id
        cause = "could mean none, but counts as a blank, which went as planned"
        table.warn(doubtful, column, cause, "Write 0 for none, or leave the cell empty.")
    table.warn(is_marked("carry"), "carry", "could mean no, but counts as a blank, which is yes", "Write yes or no.")


def _check_figures(
    table: Table,
    way: Way,
    stated: Mask,
    products: list[str | None],
    *,
    reports: Mapping[str, Report],
    calls: Mapping[str, Call],
    measure: Measure,
) -> None:
    ids, column = table.text("customer").tolist(), _COLUMNS[way]
    mixed, guessed = np.zeros(len(table), bool), np.zeros(len(table), bool)
    beyond: dict[int, str] = {}
    for k in np.flatnonzero(stated).tolist():
        report, call = reports[ids[k]], calls.get(ids[k], Call())
        share = call.share(way)
        if (product := products[k]) is None:
            total, planned = report.units[way], share.planned_units
            mixed[k], guessed[k] = bool(report.items[way]), total not in (0, planned)
        else:
            total, planned = report.items[way][product], share.planned[product]
        if total > planned and not call.tours:
            beyond[k] = "is on no tour, so it counts for the nearest site"
        elif total > planned and way == "deliver":  # more empties than expected are an everyday thing
            found, meant = (measure.text(count, product or "") for count in (total, planned))
            beyond[k] = f"makes {found} in all, where {meant} were planned"
    table.reject(mixed, column, "names no product, while other rows of this customer do", "Name it.")
    cause = "names no product, so it counts in units, shared in proportion among the order's products"
    table.warn(guessed & ~mixed, column, cause, "For an exact backlog, give a row for each product.")
    table.warn(table.at(beyond), column, beyond.__getitem__)


def _check_they_have_a_stock(
    table: Table, way: Way, moved: Mask, products: list[str | None], calls: Mapping[str, Call]
) -> None:
    ids, nameless = table.text("customer").tolist(), np.zeros(len(table), bool)
    for k in np.flatnonzero(moved).tolist():
        ordered = calls.get(ids[k], Call()).share(way).ordered
        nameless[k] = not ordered if products[k] is None else not products[k] and not ordered[""]
    cause = "names no product, and no order or return of this customer says which it is"
    table.reject(nameless, _COLUMNS[way], cause, "Name it in the column product, since stock goes by product.")
