"""The sections `[tables]` and `[columns]`: what their model cannot know, or could not say as plainly."""

from collections.abc import Iterator

from ..faults.problems import STUB, UNFILLED, quoted
from ..formats.sharing import MOVEMENTS
from ..lexicon.schema import ALL_SCHEMAS
from ..lexicon.spelling import did_you_mean
from .settings_text import Document, Fault

_JOINABLE = ("sites", "customers", "products", "distances", *MOVEMENTS)
_MOST_JOINS = 10
_EXAMPLES = {
    "tables": 'Write [tables.{}] and below it file = "export.csv".',
    "columns": 'Write [columns.orders] and below it, for example, quantity = "Crates".',
}


def respell_tables(tables: Document) -> None:
    for rules in tables.values():
        if isinstance(rules, dict) and isinstance(rules.get("join"), dict):
            rules["join"] = [rules["join"]]


def table_faults(section: str, tables: Document) -> Iterator[Fault]:
    for table, rules in tables.items():
        if table in ALL_SCHEMAS and isinstance(rules, dict):
            faults = (_faults if section == "tables" else _column_faults)(table, rules)
            yield from (((section, table, key), cause, remedy) for key, cause, remedy in faults)
        else:
            example = _EXAMPLES[section].format(table if table in ALL_SCHEMAS else "orders")
            remedy = example if table in ALL_SCHEMAS else did_you_mean(table, ALL_SCHEMAS, example)
            yield (section, table), "is not a table", remedy


def _column_faults(table: str, mapping: Document) -> Iterator[tuple[str, str, str]]:
    names = ALL_SCHEMAS[table].names()
    for name, header in mapping.items():
        if header == STUB:
            yield name, UNFILLED, ""
        elif name not in names:
            remedy = did_you_mean(name, names, f"The columns are {', '.join(names)}.")
            if header in names:
                remedy = f"Our name comes first: {header} = {quoted(name)}."
            yield name, f"is not a column of {table}", remedy


def _faults(table: str, rules: Document) -> Iterator[tuple[str, str, str]]:
    for key in ("keep", "drop"):
        if not isinstance(rules.get(key, {}), dict):
            yield key, "names no header", f'Write it as {key} = {{ status = ["one value", "another"] }}.'
    if isinstance(rules.get("keep"), dict) and [] in rules["keep"].values():
        yield "keep", "has an empty list, which would keep no row", "List the values to keep."
    if isinstance(rules.get("add"), dict):
        names = ALL_SCHEMAS[table].names()
        if unknown := [name for name in rules["add"] if name not in names]:
            remedy = did_you_mean(unknown[0], names, f"The columns are {', '.join(names)}.")
            yield "add", f"names {quoted(unknown[0])}, which is not a column of {table}", remedy
    if rules.get("join") and table not in _JOINABLE:
        yield "join", f"works only for {', '.join(_JOINABLE)}", ""
    elif isinstance(rules.get("join"), list) and len(rules["join"]) > _MOST_JOINS:
        yield "join", f"lists more than the limit of {_MOST_JOINS}", ""
    joins = rules["join"] if table in MOVEMENTS and isinstance(rules.get("join"), list) else []
    if any(isinstance(join, dict) and not join.get("on") for join in joins):
        yield "join", "does not say by which column", 'Add on = "the header of the order numbers".'
    for key in ("negative", "by_product", "by_day"):
        if rules.get(key) and table not in MOVEMENTS:
            yield key, "works only for orders and returns", ""
    if rules.get("by_product") and rules.get("by_day"):
        yield "by_day", "cannot be combined with by_product", "Remove one of them."
