"""The changes that a what-if can make to a day. Keys and values come as the user typed them."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal
from zoneinfo import available_timezones

from ..model import Case, Settings
from .checking import Quantity, VariationError, checked, respelt, some, suggestion
from .fleet import fleet_keys

PLANNING_SECTIONS = ("day", "travel", "service", "vehicle", "trunk", "solver")

_COLUMNS: dict[str, dict[str, Any]] = {
    "stocks": dict.fromkeys(("full", "empties", "empties_required", "produced"), Quantity) | {"ready_at": dt.time},
    "sites": {"kind": Literal["plant", "depot"]},
}


def is_setting(key: str) -> bool:
    section, _, name = key.partition(".")
    return section in PLANNING_SECTIONS and name in type(getattr(Settings(), section)).model_fields


def with_setting(settings: Settings, key: str, text: str) -> Settings:
    section, _, name = key.partition(".")
    if key == "day.timezone" and text not in (zones := available_timezones()):
        raise VariationError(f"{key}={text}: there is no such time zone.{suggestion(text, zones)}")
    old = getattr(settings, section)
    new = checked(type(old), old.model_dump() | {name: respelt(name, text)}, key, text)
    return settings.model_copy(update={section: new})


def with_cell(case: Case, key: str, text: str) -> Case:
    """Sets `stocks.SITE.COLUMN` or `sites.SITE.kind`. Ids may hold dots themselves."""
    table, _, rest = key.partition(".")
    row_name, _, column = rest.rpartition(".")
    rows = _rows(case, table)
    if row_name not in rows or column not in _COLUMNS[table]:
        raise VariationError(_unknown_key(case, key))
    value = checked(_COLUMNS[table][column], respelt(column, text), key, text)
    if column == "ready_at":
        column, value = "ready_min", max(case.settings.day.span(f"{value:%H:%M}", None)[0] or 0.0, 0.0)
    changed = replace(rows[row_name], **{column: value})
    update: dict[str, Any] = {table: tuple((rows | {row_name: changed}).values())}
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
        case,
        sites=tuple(site for site in case.sites if site.id not in gone),
        stocks=tuple(stock for stock in case.stocks if stock.site not in gone),
        fleet=None if case.fleet is None else tuple(truck for truck in case.fleet if truck.site not in gone),
    )


def _rows(case: Case, table: str) -> dict[str, Any]:
    tables: dict[str, dict[str, Any]] = {"stocks": case.stock_by_site, "sites": case.site_by_id}
    return tables.get(table, {})


def _unknown_key(case: Case, key: str) -> str:
    table = key.partition(".")[0]
    if key == "vehicle.count":
        return f"{key}: trucks are counted for each site. Did you mean fleet.count?"
    if key == "report.reload_min":
        return f"{key}: vary vehicle.reload_min or fleet.reload_min, which go before it."
    if table in Settings.model_fields and table not in PLANNING_SECTIONS:
        return f"{key}: [{table}] has no bearing on these plans. Vary a key of {', '.join(PLANNING_SECTIONS)}."
    keys = [f"{name}.{field}" for name in PLANNING_SECTIONS for field in getattr(case.settings, name).model_dump()]
    keys += [f"{name}.{row}.{column}" for name in _COLUMNS for row in _rows(case, name) for column in _COLUMNS[name]]
    keys += fleet_keys(case)
    same_ending = [known for known in keys if known.endswith(f".{key}")]
    hint = f" Did you mean {' or '.join(same_ending[:2])}?" if same_ending else suggestion(key, keys)
    if table in _COLUMNS and key.partition(".")[2].rpartition(".")[0] not in _rows(case, table):
        hint += f" Its {table} table has {some(_rows(case, table))}."
    usual = " A key is a setting, such as vehicle.fixed_cost, or a figure, such as stocks.SITE.full or fleet.count."
    return f"{key}: {case.name} has no such setting or figure.{hint or usual}"
