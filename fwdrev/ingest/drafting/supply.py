"""The draft of the sites, stocks and distances."""

import re

import pandas as pd

from ..faults.problems import quoted
from ..lexicon import vocabulary as words
from ..lexicon.spelling import folded
from ..tables.places import site_kind
from ..values.points import point_of
from .clues import Columns, guess_columns, known, located_by, ranked
from .exports import Column, Export
from .fleet import draft_fleet
from .orders import Demand
from .outline import Blank, Outline, examples
from .roles import Roles, holds_times, origins
from .roster import draft_roster

_MOST_SITES = 20  # that the order lines may name
_PLENTY = Blank(1000)
_LEAST_METRES = 300  # a usual distance from which the figures are no km
_USUAL_KMH = 30


def draft_supply(outline: Outline, roles: Roles, demand: Demand) -> None:
    sites = _draft_sites(outline, roles, demand)
    _draft_stocks(outline, roles.tables.get("stocks"), sites, demand)
    fleet = draft_fleet(outline, roles, sites, demand)
    draft_roster(outline, roles.tables.get("drivers"), sites, fleet.get("type"), demand)
    if distances := roles.tables.get("distances"):
        _draft_distances(outline, distances, roles)


def _draft_sites(outline: Outline, roles: Roles, demand: Demand) -> list[str]:
    """Returns their ids."""
    if demand.site_rows:
        column, marks = demand.site_rows
        return list(demand.shop_key.cells[column.cells.isin(marks)].unique())
    export = roles.tables.get("sites")
    if export and (located_by(columns := guess_columns("sites", export)) or "distances" in roles.tables):
        outline.take("sites", export)
        if not ((kind := known("sites", "kind", export)) and kind.mostly(site_kind, 1)):
            outline.set("tables.sites", "add.kind", "plant", guess="each supplies itself, unlike a depot")
        outline.map("sites", export, columns)
        return columns["id"].values
    ids, spot = _site_ids(roles, demand), _some_place(demand.place)
    if "distances" in roles.tables and not located_by(demand.place):
        spot = {}
    names: list[object] = [*ids] or [Blank("main")]
    rows = [("id", "kind", *spot), *((name, "plant", *map(Blank, spot.values())) for name in names)]
    what = f"{' and '.join(spot)} of the place that the trucks leave from" if spot else "check its ids"
    outline.stub("sites", rows, f"{what}. Add a row for each further plant or depot.")
    return ids or ["main"]


def _some_place(place: Columns) -> dict[str, object]:
    """Among the customers."""
    if "coordinates" in place and (point := next(filter(None, map(point_of, place["coordinates"].values)), None)):
        return dict(zip(("lat", "lon"), point, strict=True))
    firsts = {name: each.values[0] for name, each in place.items() if each.values}
    return {name: firsts.get(name, 1) for name in ("xy" if "x" in place else ("lat", "lon"))}


def _site_ids(roles: Roles, demand: Demand) -> list[str]:
    """As the other files know them."""
    for table, name in (("sites", "id"), ("stocks", "site"), ("fleet", "site"), ("drivers", "site")):
        if table in roles.tables and (column := guess_columns(table, roles.tables[table]).get(name)):
            return column.values
    if roads := roles.tables.get("distances"):
        others = [name for name in origins(roads) if name not in demand.shop_key.counts]
        return others if len(others) <= 3 else []
    used = (*demand.columns.values(), *demand.place.values())
    named = ranked("stocks", "site", [column for column in demand.lines.columns if column not in used])
    return named[0].values if named and len(named[0].values) <= min(_MOST_SITES, demand.lines.rows // 3) else ["main"]


def _draft_stocks(outline: Outline, export: Export | None, sites: list[str], demand: Demand) -> None:
    if export is None:
        rows = [("site", "full", "empties"), *((name, _PLENTY, 0) for name in sites)]
        question = "the full units at each site in the morning; any large number if stock never runs out."
        outline.stub("stocks", rows, question)
        return
    columns = guess_columns("stocks", export)
    outline.take("stocks", export)
    if "site" not in columns:
        outline.find_site("stocks", export, sites)
    outline.map("stocks", export, columns)
    if (held := columns.get("product")) is None:
        return
    # Products are kept apart only if stocks and orders call them by the same names, or every line would be short.
    rows_held = pd.DataFrame({name: columns[name].cells for name in ("site", "product", "date") if name in columns})
    if "product" not in demand.columns or demand.columns["product"].share_in(held) < 0.5:
        outline.offer("stock", "by_product", True, f"once the orders name products as {quoted(held.title)} does")
    elif rows_held[rows_held["product"] != ""].duplicated().any():
        outline.offer("stock", "by_product", True, "once the stocks have one row for each site and product")
    else:
        outline.set("stock", "by_product", True, guess="stocks and orders name the same products, and count items")


def _draft_distances(outline: Outline, export: Export, roles: Roles) -> None:
    """Where no header states a unit, the distances suggest theirs by their size, and the times by the speed."""
    outline.take("distances", export)
    columns = guess_columns("distances", export.pairs)
    if not export.is_square:
        outline.map("distances", export, columns)
    elif holds_times(export):
        outline.remarks.append(f"{export.label} looks like times, but is read as distances. Give those too.")
    elif times := next((each for each in roles.spare if each.is_square and holds_times(each)), None):
        roles.spare.remove(times)
        outline.set("tables.distances", "join", [times.source], guess="the times between the same places")
        columns["minutes"] = times.pairs.columns[2]
    usual = {name: float(each.numbers[each.numbers > 0].median()) for name, each in columns.items() if each.is_numeric}
    length = _unit(outline, "distance_unit", columns["km"], "m" if usual.get("km", 0) >= _LEAST_METRES else "km")
    if "minutes" in usual:
        hours = usual.get("km", 0) / (1000 if length == "m" else 1) / _USUAL_KMH
        likely = "s" if usual["minutes"] > 480 * hours else "min" if usual["minutes"] > 8 * hours else "h"
        _unit(outline, "duration_unit", columns["minutes"], likely)


def _unit(outline: Outline, key: str, column: Column, likely: str) -> str:
    units = ("km", "m", "mi") if key == "distance_unit" else ("min", "s", "h")
    stated = next((unit for unit in units if re.fullmatch(words.UNITS[unit], folded(column.title))), None)
    outline.set("input", key, stated or likely, guess="" if stated else f"the figures are such as {examples(column)}")
    return stated or likely
