"""The changes that a what-if can make to a day. Keys and values come as the user typed them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from pydantic import Field

from ..ingest.faults.limits import MAX_MAGNITUDE
from ..ingest.tables.products import pallet_excess
from ..model import Case, Settings, Stock
from ..model.clock_times import TimeOfDay
from ..model.products import product_of
from .checking import Quantity, VariationError, checked, in_steps, some, suggestion
from .drivers import driver_keys, without_drivers_of
from .fleet import fleet_keys
from .later_days import with_late_production, with_later_figure, without_later_sites
from .traffic import TRAFFIC_SCALE

PLANNING_SECTIONS = ("day", "travel", "service", "vehicle", "trunk", "stock", "lookahead", "drivers", "solver")

_NO_LIMIT = ("inf", "unlimited")
_STOCK_FIGURES = ("full", "empties", "empties_required", "produced", "empties_used", "full_target")
_COLUMNS: dict[str, dict[str, Any]] = {
    "stocks": dict.fromkeys(_STOCK_FIGURES, Quantity) | {"ready_at": TimeOfDay},
    "sites": {
        "kind": Literal["plant", "depot"],
        "max_empties": Quantity,
        "max_full": Quantity,
        "day_cost": Annotated[float, Field(ge=0, le=MAX_MAGNITUDE, allow_inf_nan=False)],
    },
    "products": {"pallet": Annotated[Quantity, Field(ge=1)]},
}


def is_setting(key: str) -> bool:
    section, _, name = key.partition(".")
    return section in PLANNING_SECTIONS and name in type(getattr(Settings(), section)).model_fields


def with_setting(settings: Settings, key: str, text: str) -> Settings:
    section, _, name = key.partition(".")
    if key == "day.timezone" and text not in (zones := available_timezones()):
        raise VariationError(f"{key}={text}: there is no such time zone.{suggestion(text, zones)}")
    old = getattr(settings, section)
    value: object = None if key == "trunk.count" and text.lower() in _NO_LIMIT else text
    if name == "capacity":
        value = in_steps(settings.measure, key, text)
    elif name == "per_unit_min":
        value = settings.measure.counted_setting(section, name, checked(float, text, key, text))
    new = checked(type(old), old.model_dump() | {name: value}, key, text)
    return settings.model_copy(update={section: new})


def with_cell(case: Case, key: str, text: str, *, is_run: bool = False) -> Case:
    """Sets `TABLE.ROW.COLUMN`. With stock by product, a row of stocks is `SITE.PRODUCT`. Ids may hold dots too."""
    table, _, rest = key.partition(".")
    row_name, _, column = rest.rpartition(".")
    if column not in _COLUMNS.get(table, ()) or (row := _rows(case, table, column).get(row_name)) is None:
        raise VariationError(_unknown_key(case, key))
    is_lifted = column in ("max_empties", "max_full") and text.lower() in _NO_LIMIT
    kind, measure = _COLUMNS[table][column], case.settings.measure
    is_room = kind is Quantity and not getattr(row, "product", "")
    value = None if is_lifted else checked(kind, in_steps(measure, key, text) if is_room else text, key, text)
    if reason := _why_idle(case, row, column, is_run=is_run):
        case = replace(case, warnings=(*case.warnings, f"{key} has no effect {reason}."))
    if column == "ready_at":
        return _with_ready_min(case, row.site, max(case.settings.day.span(f"{value:%H:%M}", None)[0] or 0.0, 0.0))
    changed = replace(row, **{column: value})
    if table == "stocks":
        return with_later_figure(_with_stocks(case, [changed]), changed, column)
    if table == "products" and case.by_product and (excess := pallet_excess(changed, case.settings)):
        raise VariationError(f"{key}={text} makes a pallet that no trunk truck can carry: it {excess}.")
    listed = {each.id: each for each in getattr(case, table)} | {changed.id: changed}
    update: dict[str, Any] = {table: tuple(listed.values())}
    return replace(case, **update)


def without_sites(case: Case, closed: Iterable[str]) -> Case:
    """A closed site sends no trucks, its stock is out of use, and nothing is required of it."""
    gone = set(closed)
    for site in sorted(gone - case.site_by_id.keys()):
        hint = suggestion(site, case.site_by_id) or f" Its sites are {some(case.site_by_id)}."
        raise VariationError(f"--close: {case.name} has no site {site!r}.{hint}")
    if gone and gone == case.site_by_id.keys():
        raise VariationError(f"--close: that would leave {case.name} without a site. Keep one open.")
    return replace(
        without_drivers_of(without_later_sites(case, gone), gone),
        targets=tuple(target for target in case.targets if target.site not in gone),
        sites=tuple(site for site in case.sites if site.id not in gone),
        stocks=tuple(stock for stock in case.stocks if stock.site not in gone),
        fleet=None if case.fleet is None else tuple(truck for truck in case.fleet if truck.site not in gone),
    )


def _rows(case: Case, table: str, column: str) -> dict[str, Any]:
    """Those that have the column, by their names in a key."""
    if table == "sites":
        return dict(case.site_by_id)
    if table == "products":
        return {name: product_of(name, case.product_by_id) for name in _products(case) if name}
    if not case.by_product or column == "ready_at":
        return dict(case.stock_by_site)
    cells = ((site, name) for name in _products(case) for site in case.site_by_id)
    return {f"{site}.{name}" if name else site: case.stock_of(site, name) for site, name in cells}


def _products(case: Case) -> list[str]:
    ordered = {line.product for customer in case.customers for line in customer.lines}
    ordered |= {"" for each in case.customers if (each.deliver or each.collect) and not each.lines}
    return sorted({*case.product_by_id, *ordered, *(stock.product for stock in case.stocks)})


def _with_stocks(case: Case, changed: Iterable[Stock]) -> Case:
    rows = case.stocks if case.by_product else case.stock_by_site.values()
    return replace(case, stocks=tuple({(row.site, row.product): row for row in (*rows, *changed)}.values()))


def _with_ready_min(case: Case, site: str, minute: float) -> Case:
    rows = [row for row in case.stocks if row.site == site] or [Stock(site=site)]
    return with_late_production(_with_stocks(case, (replace(row, ready_min=minute) for row in rows)), site)


def _why_idle(case: Case, row: Any, column: str, *, is_run: bool) -> str:
    if column == "empties_used" and not (is_run or case.week.days):
        return "on one day, as production takes those empties after the close"
    if column == "full_target" and case.targets:
        return "beside a targets table, which says what each site closes with"
    if column in ("pallet", "max_full") and not case.by_product:
        return "while products are pooled"
    if column == "max_full" and row.kind == "plant":
        return "at a plant, which is sent no stock"
    if column == "max_full" and case.settings.trunk.partial_loads and not (case.looks_ahead or case.targets):
        return "with partial_loads, as only what the day needs is then sent"
    return ""


def _unknown_key(case: Case, key: str) -> str:
    table, _, rest = key.partition(".")
    row, _, column = rest.rpartition(".")
    if table == "stocks" and column in _STOCK_FIGURES:
        if case.by_product and row in case.site_by_id:
            named = some([name for name in _products(case) if name])
            return f"{key}: stock goes by product, so vary stocks.{row}.PRODUCT.{column}. The products are {named}."
        if not case.by_product and (site := row.rpartition(".")[0]) in case.site_by_id:
            return f"{key}: products are pooled, so vary stocks.{site}.{column}, or set [stock] by_product = true."
    if key == "vehicle.count":
        return f"{key}: trucks are counted for each site. Did you mean fleet.count?"
    if key == "report.reload_min":
        return f"{key}: vary vehicle.reload_min or fleet.reload_min, which go before it."
    if table in Settings.model_fields and table not in PLANNING_SECTIONS:
        return f"{key}: [{table}] has no bearing on these plans. Vary a key of {', '.join(PLANNING_SECTIONS)}."
    keys = [f"{name}.{field}" for name in PLANNING_SECTIONS for field in getattr(case.settings, name).model_dump()]
    keys += [f"{name}.{each}.{own}" for name in _COLUMNS for own in _COLUMNS[name] for each in _rows(case, name, own)]
    keys += [*fleet_keys(case), *driver_keys(case), TRAFFIC_SCALE]
    same_ending = sorted((known for known in keys if known.endswith(f".{key}")), key=lambda own: own == "trunk.count")
    hint = f" Did you mean {' or '.join(same_ending[:2])}?" if same_ending else suggestion(key, keys)
    if table in _COLUMNS and row not in (rows := _rows(case, table, column)):
        hint += f" Its {table} table has {some(rows) or 'no rows'}."
    usual = " A key is a setting, such as vehicle.fixed_cost, or a figure, such as stocks.SITE.full or fleet.count."
    return f"{key}: {case.name} has no such setting or figure.{hint or usual}"
