"""Which file is which table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..formats.crosswise import day_titles
from ..lexicon import vocabulary as words
from .clues import CLUES, guess_columns, known, located_by, measures, mentions
from .exports import Column, Export
from .keys import called_customer, link

_MOST_SITES = 30  # in a list that is taken for the sites without being called so


@dataclass
class Roles:
    tables: dict[str, Export] = field(default_factory=dict)
    joined: list[Export] = field(default_factory=list)  # to the customers
    spare: list[Export] = field(default_factory=list)


def guess_roles(exports: Sequence[Export]) -> Roles:
    """Each table goes to the file that is called so, or else to the longest that has its columns."""
    roles, places = Roles(), []
    claims = [(export, *_role(export)) for export in exports]
    for export, role, _ in sorted(claims, key=lambda claim: (not claim[2], -claim[0].rows)):
        if role in ("customers", "sites", "hours"):
            places.append((export, role))
        elif role and role not in roles.tables:
            roles.tables[role] = export
        else:
            roles.spare.append(export)
    if "orders" not in roles.tables:
        shops = [export for export, role in places if role == "customers"]
        shops.sort(key=lambda export: bool(located_by(guess_columns("customers", export))))
        linked = [each for each in roles.spare if not each.is_square and (not shops or link(each, shops[0]))]
        lines = next((each for each in linked if any(column.is_numeric for column in each.columns[1:])), None)
        if (lines := lines or next(iter(shops), None)) is None:
            return roles
        roles.tables["orders"] = lines
        roles.spare = [export for export in roles.spare if export is not lines]
    for export, role in places:
        if export is not roles.tables["orders"]:
            _place_list(roles, export, role)
    return roles


def _place_list(roles: Roles, export: Export, role: str) -> None:
    """Whatever it is called, it has the customers only if the orders name its rows."""
    lines = roles.tables["orders"]
    is_located = bool(located_by(guess_columns("customers", lines)))
    pair = link(lines, export)
    named = called_customer(lines)
    if role == "sites" and pair and (is_located or (named and pair[0] not in named)):
        pair = None  # they name the site that serves them
    could_be_sites = is_located and export.rows <= _MOST_SITES and located_by(guess_columns("sites", export))
    if not pair and (role == "sites" or (could_be_sites and not called_customer(export))):
        role = "sites" if "id" in guess_columns("sites", export) else ""
    elif role == "hours" or "customers" in roles.tables:
        roles.joined.append(export)
        return
    else:
        role = "customers" if pair or not is_located else ""
    if not role or roles.tables.setdefault(role, export) is not export:
        roles.spare.append(export)


def day_columns(export: Export) -> list[Column]:
    """Those that hold a day's quantities, if there are several. Ones alone only tick the days of a round."""
    titles = day_titles(export.grid).values()
    days = [column for column in export.columns if column.title in titles]
    are_figures = all(column.is_numeric or not column.values for column in days)
    return days if len(days) > 1 and are_figures and any(column.numbers.max() > 1 for column in days) else []


def origins(roads: Export) -> list[str]:
    columns = guess_columns("distances", roads.pairs)
    return list(dict.fromkeys(name for end in ("from", "to") for name in columns[end].values))


def holds_times(export: Export) -> bool:
    """Of a square table."""
    return mentions("distances", "minutes", export.name) or bool(re.search(words.DURATION, export.name))


def _role(export: Export) -> tuple[str | None, bool]:
    """The table, and whether its name says so too."""
    if export.is_square:
        return "distances", not holds_times(export)
    guesses = {table: guess_columns(table, export) for table in CLUES}
    named = called_customer(export)
    is_named, is_located = bool(named), bool(located_by(guesses["customers"]))
    has_amount = bool("quantity" in guesses["orders"] or measures(export, words.BULK) or day_columns(export))
    is_truck = bool(guesses["fleet"].keys() & {"capacity", "max_kg"})

    def leads_with(role: str) -> bool:
        return any(column.says(words.FILE_NAMES[role]) for column in export.columns[:2])

    # Whether it could be that table, and whether its columns alone suggest so.
    claims = {
        "distances": ({"from", "to", "km"} <= guesses["distances"].keys(), not is_named),
        "hours": (True, False),
        "drivers": (
            bool(guesses["drivers"].keys() & {"id", "name"}) and not (is_named or has_amount or is_truck),
            leads_with("drivers") and not is_located,
        ),
        "fleet": (
            (is_truck or "type" in guesses["fleet"] or has_amount) and not is_named,
            not is_located and any(column.says(words.HOLDS) for column in export.columns),
        ),
        "stocks": ("full" in guesses["stocks"] and not is_named, leads_with("sites") and not is_located),
        "returns": ("quantity" in guesses["returns"], False),
        "products": (
            "id" in guesses["products"] and guesses["products"]["id"].is_unique and not is_named,
            leads_with("products") and not is_located,
        ),
        "sites": (
            "id" in guesses["sites"] and not is_named,
            leads_with("sites") and export.rows <= _MOST_SITES and not has_amount,
        ),
        "orders": (has_amount or is_located or is_named, has_amount),
        "customers": (True, is_located or "lat" in guesses["sites"] or any(each.is_unique for each in named)),
    }
    for role, pattern in words.FILE_NAMES.items():
        if claims[role][0] and re.search(pattern, export.name):
            return role, True
    has_times = guesses["customers"].keys() & {"window", "window_start", "window_end"} or known(
        "customers", "hours", export
    )
    return next((role for role, claim in claims.items() if all(claim)), "hours" if has_times else None), False
