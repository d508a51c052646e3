"""The draft of the sites, stocks, trucks, products and distances."""

import re
from collections.abc import Sequence

import pandas as pd

from ..faults.problems import STUB, quoted
from ..lexicon import vocabulary
from ..lexicon.spelling import folded
from ..saving.case_files import csv_line
from ..tables.places import site_kind
from . import clues, words
from .exports import Column, Export
from .guessing import Columns, Roles, guess_columns, has_location, known_title, ranked
from .lines import line_kinds, state_kinds
from .orders import Demand
from .outline import Outline
from .roster import draft_roster

_MOST_SITES = 20  # that the order lines may name


def draft_supply(outline: Outline, roles: Roles, demand: Demand) -> None:
    sites = _draft_sites(outline, roles, demand)
    _draft_stocks(outline, roles.tables.get("stocks"), sites, demand)
    fleet = _draft_fleet(outline, roles.tables["fleet"], sites, demand) if "fleet" in roles.tables else {}
    draft_roster(outline, roles.tables.get("drivers"), sites, fleet.get("type"), demand)
    if "capacity" not in fleet:
        outline.set("vehicle", "capacity", STUB, "the units that one truck takes, full and empty together; no quotes")
        outline.to_do.append("settings.toml, [vehicle] capacity: the units that one truck takes.")
    if products := roles.tables.get("products"):
        outline.take("products", products)
        outline.map("products", products, guess_columns("products", products))
    else:
        _weigh_products(outline, demand)
    if distances := roles.tables.get("distances"):
        _draft_distances(outline, distances)


def _draft_sites(outline: Outline, roles: Roles, demand: Demand) -> list[str]:
    """Returns their ids."""
    if export := roles.tables.get("sites"):
        columns = guess_columns("sites", export)
        if has_location(columns) or "distances" in roles.tables:
            outline.take("sites", export)
            _site_kinds(outline, export)
            outline.map("sites", export, columns)
            return columns["id"].values
    elif demand.depot_rows:
        outline.take("sites", demand.shops)
        outline.set("tables.sites", "keep", demand.depot_rows, guess="these rows are sites")
        outline.set("tables.sites", "add", {"kind": "plant"}, guess="each supplies itself")
        located = {name: column for name, column in demand.place.items() if name in clues.CLUES["sites"]}
        for name, column in ({"id": demand.shop_key} | located).items():
            if column in demand.shops.columns:
                outline.set("columns.sites", name, column.title)
        ((title, marks),) = demand.depot_rows.items()
        marked = next(column for column in demand.shops.columns if column.title == title)
        return list(demand.shop_key.cells[marked.cells.isin(marks)].unique())
    ids = _site_ids(roles, demand)
    is_planar = "x" in demand.place
    place: tuple[str, ...] = ("x", "y") if is_planar else ("lat", "lon")
    if "distances" in roles.tables and not has_location(demand.place):
        place = ()
    rows = [("id", "kind", *place), *((name, "plant", *[STUB] * len(place)) for name in ids)]
    file = _stub(outline, "sites", rows)
    what = f"{' and '.join(place)} of the place that the trucks leave from" if place else "check its ids"
    outline.to_do.append(f"{file}: {what}. Add a row for each further plant or depot.")
    return ids


def _site_ids(roles: Roles, demand: Demand) -> list[str]:
    """As the other files know them."""
    for table, name in (("sites", "id"), ("stocks", "site"), ("fleet", "site"), ("drivers", "site")):
        if table in roles.tables and (column := guess_columns(table, roles.tables[table]).get(name)):
            return column.values
    if roads := roles.tables.get("distances"):
        origins = roads.columns[0] if roads.is_square else guess_columns("distances", roads)["from"]
        if 0 < len(others := [name for name in origins.values if name not in demand.shop_key.counts]) <= 3:
            return others
        return [STUB]
    named = ranked(
        clues.SITE,
        [column for column in demand.lines.columns if column not in (*demand.columns.values(), *demand.place.values())],
    )
    return named[0].values if named and len(named[0].values) <= min(_MOST_SITES, demand.lines.rows // 3) else ["main"]


def _site_kinds(outline: Outline, export: Export) -> None:
    title = known_title("sites", "kind", export)
    kind = next((column for column in export.columns if column.title == title), None)
    if kind is None or not kind.mostly(site_kind, 1):
        outline.set(
            "tables.sites", "add", {"kind": "plant"}, guess="each supplies itself; a depot is supplied by a plant"
        )


def _draft_stocks(outline: Outline, export: Export | None, sites: list[str], demand: Demand) -> None:
    if export is None:
        file = _stub(outline, "stocks", [("site", "full", "empties"), *((name, STUB, 0) for name in sites)])
        outline.to_do.append(
            f"{file}: the full units at each site in the morning; any large number if stock never runs out."
        )
        return
    columns = guess_columns("stocks", export)
    outline.take("stocks", export)
    if "site" not in columns:
        outline.set("tables.stocks", "add", {"site": sites[0]}, guess="it names no site")
    outline.map("stocks", export, columns)
    if "product" in columns:
        _draft_by_product(outline, columns, demand.columns.get("product"))


def _draft_by_product(outline: Outline, stocks: Columns, ordered: Column | None) -> None:
    """Products are kept apart only if stocks and orders call them by the same names, or every line would be short."""
    held = stocks["product"]
    rows = pd.DataFrame({name: stocks[name].cells for name in ("site", "product", "date") if name in stocks})
    if not ordered or 2 * len(set(ordered.values) & set(held.values)) < len(ordered.values):
        outline.offer("stock", "by_product", True, f"once the orders name products as {quoted(held.title)} does")
    elif rows[rows["product"] != ""].duplicated().any():
        outline.offer("stock", "by_product", True, "once the stocks have one row for each site and product")
    else:
        outline.set("stock", "by_product", True, guess="stocks and orders name the same products, and count items")


def _draft_fleet(outline: Outline, export: Export, sites: list[str], demand: Demand) -> Columns:
    columns = guess_columns("fleet", export)
    if "max_kg" in columns and "quantity" in demand.columns and demand.columns["quantity"].says(words.WEIGHT):
        columns["capacity"] = columns.pop("max_kg")
    added = {} if "site" in columns else {"site": sites[0]}
    if "count" not in columns:
        added["count"] = "1"
        # A type stands once for each site, so trucks that are listed singly go by their plates.
        if "type" in columns and not columns["type"].is_unique:
            unique = (column for column in export.columns if column.is_unique and not column.says("capa[cz]|kapaz|kg"))
            columns["type"] = next(unique, columns["type"])
    if "type" not in columns:
        added["type"] = f"{{{export.columns[0].title}}}"
    outline.take("fleet", export)
    if added:
        outline.set(
            "tables.fleet", "add", added, guess="a row is one truck" if "count" in added else "it names no site"
        )
    state_kinds(outline, "fleet", export, line_kinds("fleet", export, columns))
    outline.map("fleet", export, columns)
    return columns


def _weigh_products(outline: Outline, demand: Demand) -> None:
    """Lines may state the weight of one item, or of the whole line."""
    product, quantity = demand.columns.get("product"), demand.columns.get("quantity")
    free = [column for column in demand.lines.columns if column not in demand.columns.values()]
    weights = ranked(clues.CLUES["products"]["kg"], free)
    if product is None or quantity is None or not weights:
        return
    lines = pd.DataFrame({"id": product.sample, "item": weights[0].numbers.abs()})
    lines = lines.assign(line=lines["item"] / quantity.numbers.abs().where(quantity.numbers != 0))[
        lines["id"] != ""
    ].dropna()
    by_product = lines.groupby("id")
    spreads = {name: (by_product[name].std() / by_product[name].mean()).mean() for name in ("item", "line")}
    measure = min(spreads, key=spreads.__getitem__)
    if not spreads[measure] < 0.02:
        return
    kg = by_product[measure].median().round(3)
    is_empty = pd.Series(False, product.sample.index)
    for column in demand.lines.columns:
        is_empty |= column.sample.isin(demand.kinds.empties.get(column.title, []))
    empties = set(product.sample[is_empty]) - set(product.sample[~is_empty])
    rows = [
        (name, 1, *[kg.get(name, "") if (name in empties) == way else "" for way in (False, True)])
        for name in product.counts
        if name
    ]
    file = _stub(outline, "products", [("id", "units", "kg", "empty_kg"), *rows])
    outline.note("tables.orders", f"The weights of {quoted(weights[0].title)} have been put in {file}.")
    demand.kinds.implied.append(weights[0].title)
    outline.to_do.append(
        f"{file}: check the room that one item takes, and its weight, worked out from {quoted(weights[0].title)}."
    )


def _draft_distances(outline: Outline, export: Export) -> None:
    outline.take("distances", export)
    columns: Columns = {} if export.is_square else guess_columns("distances", export)
    outline.map("distances", export, columns)
    km = export.columns[1] if export.is_square else columns["km"]
    _unit(outline, "distance_unit", km, {"km": 0, "m": 300, "mi": None})
    if "minutes" in columns:
        _unit(outline, "duration_unit", columns["minutes"], {"min": 0, "s": 200, "h": None})


def _unit(outline: Outline, key: str, column: Column, least_medians: dict[str, int | None]) -> None:
    """The header may state it. Otherwise the size of the figures suggests it."""
    median = column.numbers[column.numbers > 0].median()
    if stated := [unit for unit in least_medians if re.fullmatch(vocabulary.UNITS[unit], folded(column.title))]:
        outline.set("input", key, stated[0])
    elif likely := [unit for unit, least in least_medians.items() if least is not None and median >= least]:
        outline.set("input", key, likely[-1], guess=f"a typical figure is {median:,.6g}")


def _stub(outline: Outline, table: str, rows: Sequence[Sequence[object]]) -> str:
    file = outline.free_name(table)
    outline.stubs[file] = "".join(map(csv_line, rows))
    if file != f"{table}.csv":
        outline.set(f"tables.{table}", "file", file)
    return file
