"""settings.toml."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BaseModel, ValidationError

from ...model import Settings
from ...model.input_settings import JoinSettings, TableSettings
from ...model.measure import ROOM_SETTINGS, Measure
from ...model.settings import MAX_QUANTITY
from ..faults.limits import MAX_MAGNITUDE
from ..faults.problems import STUB, UNFILLED, Findings, Problem, abridged, quoted, refusal
from ..formats.files import SETTINGS_FILE, folder_entries, lookalike_file
from ..lexicon.schema import ALL_SCHEMAS
from ..lexicon.spelling import nearest
from ..values.long_texts import long_settings
from ..values.numbers import ROOM_WITH_DECIMALS
from ..values.trucks import RULE_KEYS
from .settings_text import Document, Fault, read_document
from .table_rules import respell_tables, table_faults

_FAULTS_LISTED = 40
_SECTIONS = {
    name: field.annotation.model_fields
    for name, field in Settings.model_fields.items()
    if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel)
}


def read_settings(folder: str | Path) -> Settings:
    """The case's settings; the defaults where it has none."""
    findings = Findings()
    settings = load_settings(Path(folder), findings)
    findings.raise_errors()
    return settings


def load_settings(folder: Path, findings: Findings) -> Settings:
    """A faulty key is noted and takes its default, so that the tables can be checked in the same run."""
    entries = folder_entries(folder)
    path = _settings_file(entries)
    if path is None:
        if stray := lookalike_file("settings", entries):
            findings.warnings.append(Problem(stray.name, "is not read", f"Settings belong in {SETTINGS_FILE}."))
        return Settings()
    with findings.collecting():
        document, text = read_document(path, findings)
        settings = _validated(document, path.name, text, findings)
        findings.warnings.extend(long_settings(settings))
        for key in settings.vehicle.model_fields_set.intersection(RULE_KEYS):
            findings.setting_places["vehicle", key] = path.name + _line_of(("vehicle", key), text)
        return settings
    return Settings()


def unchecked_settings(folder: Path) -> Document:
    """The keys as they stand. Raises `InputError` only if the file is not TOML, or is beyond the limits."""
    path = _settings_file(folder_entries(folder))
    return {} if path is None else read_document(path, Findings())[0]


def _settings_file(entries: list[Path]) -> Path | None:
    return next((entry for entry in entries if entry.name.lower() == SETTINGS_FILE), None)


def _validated(document: Document, file: str, text: str, findings: Findings) -> Settings:
    _respell(document)
    faults, listed = _own_faults(document), 0
    while True:
        for path, cause, remedy in list(islice(faults, _FAULTS_LISTED + 1)):
            if (listed := listed + 1) > _FAULTS_LISTED:
                raise refusal(file, f"has more faults than these {_FAULTS_LISTED}", "Check that it is the right file.")
            key = f"[{path[0]}] {'.'.join(map(str, path[1:]))}".strip() if len(path) > 1 else str(path[0])
            findings.errors.append(
                Problem(
                    file + _line_of(path, text), f"{abridged(key)} {cause}", remedy, kind=UNFILLED * (cause == UNFILLED)
                )
            )
            _discard(document, path)
            if path[0] == "tables" and len(path) > 1:
                findings.unreadable_tables.add(str(path[1]))
        try:
            return Settings.model_validate(document)
        except ValidationError as error:
            by_key = {tuple(detail["loc"][:3]): detail for detail in error.errors()}
            faults = (_model_fault(dict(detail)) for detail in by_key.values())


def _respell(document: Document) -> None:
    """Bring values that can mean only one thing into the form that the model takes."""
    day = _section(document, "day")
    if isinstance(day.get("timezone"), str):
        day["timezone"] = day["timezone"].strip()
    for name, key in (("travel", "metric"), ("input", "distance_unit"), ("input", "duration_unit")):
        if isinstance(value := _section(document, name).get(key), str):
            document[name][key] = value.strip().lower()
    if _section(document, "trunk").get("count") == float("inf"):
        del document["trunk"]["count"]
    respell_tables(_section(document, "tables"))


def _own_faults(document: Document) -> Iterator[Fault]:
    """What the model cannot know, or would let through with another meaning."""
    for name, fields in _SECTIONS.items():
        for key, value in _section(document, name).items():
            if value == STUB:
                yield (name, key), UNFILLED, ""
            elif key in fields and (fields[key].annotation in (int, float, float | None) or key == "count"):
                if isinstance(value, bool) or (isinstance(value, str) and re.search(r"\d[.,]\d{3}\b", value)):
                    yield (name, key), f"= {_shown(value)} is not a number", "Write it without quotes, as 1200.5."
                elif isinstance(value, int | float) and MAX_MAGNITUDE < abs(value) != float("inf"):
                    yield (name, key), f"= {_shown(value)} is too large", f"The limit is {MAX_MAGNITUDE:g}."
    if isinstance(zone := _section(document, "day").get("timezone"), str) and not _is_time_zone(zone):
        cities = {name.rpartition("/")[2]: name for name in sorted(available_timezones())}
        city = nearest(zone.rpartition("/")[2], cities)
        remedy = f"Did you mean {quoted(cities[city])}?" if city else 'Give a name such as "Europe/Madrid".'
        yield ("day", "timezone"), f"= {quoted(zone)} is not a time zone", remedy
    if isinstance(encoding := _section(document, "input").get("encoding"), str) and not _is_encoding(encoding):
        yield ("input", "encoding"), f"= {quoted(encoding)} is not an encoding", 'Give one such as "cp1252".'
    yield from _count_in_steps(document)
    for name in ("columns", "tables"):
        yield from table_faults(name, _section(document, name))


def _count_in_steps(document: Document) -> Iterator[Fault]:
    """Under `room_step`, the settings that hold room are rewritten in steps, and so are their defaults."""
    step = _section(document, "input").get("room_step")
    if step is not None and "quantity_per_unit" in document["input"]:
        yield ("input", "quantity_per_unit"), "cannot be set together with room_step", "Keep one of the two."
    for name, key in ROOM_SETTINGS:
        value = _section(document, name).get(key, _SECTIONS[name][key].default)
        with suppress(TypeError, ValueError, ArithmeticError):  # the model refuses what is no number
            if step is None:
                if key == "capacity" and float(value) % 1 > 0:
                    yield (name, key), f"= {_shown(value)} is not a whole number", ROOM_WITH_DECIMALS.strip()
            elif float(step) > 0 and float(value) > 0:
                steps = Measure(float(step)).counted_setting(name, key, float(value))
                if key == "capacity" and not 1 <= steps <= MAX_QUANTITY:
                    yield (name, key), f"= {_shown(value)} is not 1 to {MAX_QUANTITY:,} times room_step", "Change one."
                else:
                    document.setdefault(name, {})[key] = steps


def _model_fault(detail: dict[str, Any]) -> Fault:
    path = detail["loc"]
    if detail["type"] == "extra_forbidden":
        return path, "is not a setting", _nearest_setting(path)
    if detail["type"] in ("model_type", "dict_type"):
        return path, "must be a section", f"Write [{'.'.join(path)}] on a line, and its keys below it."
    reason = detail["msg"].removeprefix("Value error, ").replace("Input should", "it should").rstrip(".")
    return (
        path,
        ("" if isinstance(detail["input"], dict) else f"= {_shown(detail['input'])} ")
        + f"is refused: {abridged(reason)}",
        "",
    )


def _nearest_setting(path: Sequence[str]) -> str:
    key, siblings = path[-1], _SECTIONS.get(path[0], {}) if len(path) > 1 else Settings.model_fields
    if path[0] == "tables":
        siblings = JoinSettings.model_fields if "join" in path[2:-1] else TableSettings.model_fields
        if key in ALL_SCHEMAS[path[1]].names():
            return f"Headers are named under [columns.{path[1]}]."
    if tuple(path) == ("vehicle", "count"):
        return "Delivery trucks are counted in the fleet table, and trunk trucks under [trunk]."
    if homes := [f"[{name}]" for name, fields in _SECTIONS.items() if key in fields]:
        return f"It belongs under {' or '.join(homes)}."
    longer = next((name for name in siblings if len(key) > 3 and key in name), None)
    if match := nearest(key, siblings) or longer:
        return f"Did you mean {quoted(match)}?"
    return f"The choices are {', '.join(siblings)}."


def _section(document: Document, name: str) -> Document:
    section = document.get(name)
    return section if isinstance(section, dict) else {}


def _discard(document: Document, path: Sequence[str | int]) -> None:
    """Remove the deepest key on the path that the document has; everything, if the fault names no key."""
    if not path or path[0] not in document:
        document.clear()
    elif len(path) > 1 and isinstance(inner := document[str(path[0])], dict) and path[1] in inner:
        _discard(inner, path[1:])
    else:
        del document[str(path[0])]


def _line_of(path: Sequence[str | int], text: str) -> str:
    names = [re.escape(step[:100]) for step in path if isinstance(step, str)]
    section = re.search(rf"^[ \t]*\[{'[.]'.join(names[:-1])}\]", text, re.MULTILINE)
    key = re.compile(rf'^[ \t]*[\["]?{names[-1]}"?[ \t]*[=\]]', re.MULTILINE).search(
        text, section.end() if section else 0
    )
    return f", line {len(text[: key.end()].splitlines())}" if key else ""


def _shown(value: object) -> str:
    return quoted(value) if isinstance(value, str) else abridged(str(value).lower())


def _is_time_zone(name: str) -> bool:
    try:
        return bool(ZoneInfo(name))
    except (KeyError, ValueError, OSError):
        return False


def _is_encoding(name: str) -> bool:
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        return False
    return True
