"""The draft of the drivers, and of the customers' usual ones."""

from ..faults.problems import STUB, quoted
from . import words
from .exports import Column, Export
from .guessing import guess_columns, known_title
from .lines import line_kinds, state_kinds
from .orders import Demand
from .outline import Outline, examples


def draft_roster(
    outline: Outline, export: Export | None, sites: list[str], types: Column | None, demand: Demand
) -> None:
    """`types` is the column of the fleet that names them."""
    known = known_title("customers", "driver", demand.shops)
    if export is None:
        if known:
            outline.set("columns.customers", "driver", "", f"{quoted(known)} could be used with a drivers table")
        return
    columns = guess_columns("drivers", export)
    added = {} if "site" in columns else {"site": sites[0] if len(sites) == 1 else STUB}
    named = [each for each in demand.shops.columns if each.says(words.DRIVER)]
    # The customers may know their drivers by name, where the roster has numbers too.
    keys = [columns[name] for name in ("id", "name") if name in columns]
    usual, columns["id"] = next(
        ((each, key) for key in keys for each in named if each.share_in(key) > 0.5), (None, keys[0])
    )
    if columns.get("name") is columns["id"]:
        added["name"] = f"{{{columns.pop('name').title}}}"
    alike = [each for each in export.columns if types and each is not columns["id"] and each.share_in(types) > 0.5]
    if alike:
        columns["type"] = alike[0]
        if columns.get("plate") is alike[0]:
            added["plate"] = f"{{{columns.pop('plate').title}}}"
    elif types and len(types.values) > 1:
        outline.to_do.append(f"{export.label}: a column type with each driver's truck, as {examples(types)}.")
    outline.take("drivers", export)
    if added:
        outline.set("tables.drivers", "add", added, guess="it has no column of its own for this")
    if added.get("site") == STUB:
        outline.to_do.append(f"{export.label}: a column site, in place of add under [tables.drivers].")
    state_kinds(outline, "drivers", export, line_kinds("drivers", export, columns))
    outline.map("drivers", export, columns)
    if not alike and (title := known_title("drivers", "type", export)):
        outline.set("columns.drivers", "type", "", f"{quoted(title)} names no type of the fleet")
    if usual:
        outline.set("columns.customers", "driver", usual.title, guess=f"the usual driver; holds {examples(usual)}")
    else:
        outline.offer("drivers", "learn", True, "a customer's usual driver is whoever came most often lately")
    outline.offer("drivers", "stranger_cost", 10, "for each visit by someone other than the usual driver")
