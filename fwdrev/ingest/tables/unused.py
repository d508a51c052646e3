"""Every column that holds data is used, ignored by name, or reported: one line for each table."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from ...model import Settings
from ..faults.problems import Problem, counted, quoted
from ..formats.headers import Headers
from ..formats.table import NULL_WORDS, Table
from ..lexicon import marks, vocabulary
from ..lexicon.spelling import folded, is_same_name
from ..settings.toml_text import toml_pair
from ..values.absence import is_away
from ..values.points import point_of
from .likeness import counts_other_goods, resemblance, says

_MOST_VALUES = 2000  # different cells of one column that are looked at
_MOST_HEADERS = 60
_MOST_MARKS = 10
_LONGEST_TEXT = 200


def report_unused(tables: Iterable[Table], settings: Settings) -> None:
    """A header is reported once, however many tables its file gives."""
    reported: set[tuple[str, str]] = set()
    for table in sorted(tables, key=lambda table: table.schema.name != "orders"):
        name = table.schema.name
        ignored = settings.tables[name].ignore if name in settings.tables else ()
        reported.update((table.file, _key(title)) for title in (*ignored, *_switched_off(table, settings)))
        unused = {title: place for title, place in _with_data(table) if (table.file, _key(title)) not in reported}
        if not unused:
            continue
        reported.update((table.file, _key(title)) for title in unused)
        titles = list(unused)[:_MOST_HEADERS]
        more = f" and {len(unused) - len(titles):,} more" * (len(unused) > len(titles))
        cause = f"{', '.join(map(quoted, titles))}{more} {'are' if titles[1:] else 'is'} not used"
        used, mapped = table.where(table.is_used), settings.columns.get(name, {})
        likenesses = ((title, _by_header(table, title, mapped) or _by_cells(used, unused[title])) for title in titles)
        hints = [f"{quoted(title)} {likeness}." for title, likeness in likenesses if likeness]
        remedy = f"To confirm that the plan can do without, set {_setting('tables', name, ignore=[*ignored, *titles])}."
        table.findings.warnings.append(Problem(table.files, cause, " ".join([*hints, remedy])))


def without_idle_columns(table: Table) -> Table:
    """A known header whose cells could not count is given up, and so is reported with the rest."""
    idle = set() if "order_id" in table else {"line"}
    if "x" in table and ("lat" in table.guessed or "lat" not in table):
        idle |= {"lat", "lon", "coordinates"}
    if "coordinates" in table.guessed and not any(map(point_of, table.distinct("coordinates")[1][:100])):
        idle.add("coordinates")  # a "location" may be the name of a town
    positions = {name: place for name, place in table.positions.items() if name not in idle}
    return replace(table, positions=positions, guessed=table.guessed - idle)


def _switched_off(table: Table, settings: Settings) -> list[str]:
    blank = {name for name, title in settings.columns.get(table.schema.name, {}).items() if not title}
    usual = Headers(table.schema, {})
    return [*table.schema.echoes.split(), *(title for title in table.header if blank & usual.ranks_of(title).keys())]


def _with_data(table: Table) -> Iterator[tuple[str, int | None]]:
    """A Parquet file's other columns are not unpacked, and are taken to have some."""
    for place in table.unused if len(table) else ():
        if place not in table.cells or not _is_blank(table.cells[place]):
            yield table.header[place].strip(), place
    yield from ((f"column {place + 1}", None) for place in table.nameless)


def _is_blank(cells: "pd.Series[str]") -> bool:
    return all(part.str.lower().isin(NULL_WORDS).all() for part in (cells.iloc[:100], cells))


def _by_header(table: Table, title: str, mapped: Iterable[str]) -> str:
    """Only a whole name counts. Any other word in the header might turn its sense round."""
    usual = Headers(table.schema, {})
    ranks = usual.ranks_of(title)
    if says(f"{marks.NOT}|{marks.CLOSED}", title):
        return ""
    if says(vocabulary.OUTSTANDING, title) and says(vocabulary.AMOUNT, title):
        ranks["quantity"] = 0
    if "window_end" in table and says("2$", title) and "window_start" in usual.ranks_of(title.rstrip("2")):
        spans = _setting("tables", table.schema.name, add={"hours": "{From}-{To},{From 2}-{To 2}"})
        return f'may open a second window: set {spans} with your headers, and both ends to "" under [columns]'
    for column in (column for column in table.schema.columns if column.name not in mapped):
        if column.name in table:
            fits = column.name in ranks and column.content in ("number", "time")
        else:
            names = f"{column.name} {column.synonyms} {vocabulary.AKIN.get(column.name, '')}".split()
            units = {""} | ({column.name.rpartition("_")[2]} & {"km", "kg", "min"})
            was_given_up = column.name in ranks and not column.partner
            fits = not was_given_up and any(is_same_name(title, f"{name} {unit}") for name in names for unit in units)
        if fits:
            rival = f" as much as {quoted(table.title(column.name))} does" if column.name in table else ""
            setting = _setting("columns", table.schema.name, **{column.name: title})
            return f"looks like the column {column.name}{rival}: to use it, set {setting}"
    return ""


def _by_cells(table: Table, place: int | None) -> str:
    if place is None or place not in table.cells:
        return ""
    name, title = table.schema.name, table.header[place].strip()
    cells, rule = table.cells[place], partial(_setting, "tables")
    values: list[str] = cells.unique()[:_MOST_VALUES].tolist()

    def held(texts: Sequence[str]) -> str:
        rows = counted(int(cells.isin(texts).sum()), "row")
        return f"has {' or '.join(map(quoted, texts[:_MOST_MARKS]))} in {rows} of the day"

    if name == "drivers" and (away := list(filter(is_away, values))):
        return f"{held(away)}: write yes for those who are off in a column off"
    if (likeness := resemblance(name, title, values)) and likeness.values:
        marked = {title: list(likeness.values[:_MOST_MARKS])}
        if likeness.what == "status":
            return f"{held(likeness.values)}: to leave those out, set {rule(name, drop=marked)}"
        returns = rule("returns", file=table.file, keep=marked)
        return f"{held(likeness.values)}: to collect those as empties, set {rule(name, drop=marked)}, and {returns}"
    if name not in ("orders", "returns"):
        return ""
    quantity = table.title("quantity")
    if "product" not in table and counts_other_goods(title, cells, quantity, table.text("quantity")):
        return f"looks like more goods: to count both, set {rule(name, by_product=[quantity, title])}"
    if says(vocabulary.MEASURE, title) and len({cell.lower() for cell in values} - NULL_WORDS) > 1:
        product = f"{{{table.title('product')}}} " if "product" in table else ""
        setting = rule(name, add={"product": f"{product}{{{title}}}"})
        return f"has several measures, which count alike: set {setting}, and give each its room in the products table"
    return ""


def _key(title: str) -> str:
    return folded(title[:_LONGEST_TEXT]) or title


def _setting(section: str, table: str, **pairs: object) -> str:
    return f"[{section}.{table}] " + " and ".join(toml_pair(key, _shown(value)) for key, value in pairs.items())


def _shown(value: object) -> object:
    """Without what a terminal would hide or obey. Headers and cells are matched regardless of spaces."""
    if isinstance(value, dict):
        return {_shown(key): _shown(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_shown, value))
    return "".join(sign if sign.isprintable() else " " for sign in str(value)[:_LONGEST_TEXT])
