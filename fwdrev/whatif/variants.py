"""From cases, `--vary` and `--close` to the list of days to plan."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..ingest import InputError
from ..ingest.tables.day_size import size_errors
from ..model import Case, Settings
from .changes import is_setting, with_cell, with_setting, without_sites
from .checking import VariationError
from .drivers import is_driver_key, with_driver_figures
from .fleet import is_fleet_key, with_fleet_figures
from .traffic import is_traffic_key, with_traffic_scaled

ALL_OPEN = "all open"
MAX_VARIANTS = 1000

_WITH = re.compile(r"\s+with\s+(?=[^=,]+=)")
_LINE = re.compile(r", line \d+")  # varied settings stand on no line


@dataclass(frozen=True)
class Source:
    """A case as given. Settings shape how tables are read (clock times, blank fleet cells), hence `read_with`."""

    case: Case
    read_with: Callable[[Settings], Case]


@dataclass(frozen=True)
class Choice:
    name: str  # stands on its own: "vehicle.fixed_cost=50"
    label: str  # stands under its axis's heading: "50"
    values: dict[str, str] = field(default_factory=dict)
    closed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Axis:
    heading: tuple[str, ...]
    choices: tuple[Choice, ...]


@dataclass(frozen=True, kw_only=True)
class Variant:
    """Those of one `group` differ on the last axis alone, which `heading` and `label` describe."""

    name: str
    group: str
    heading: tuple[str, ...]
    label: str
    values: dict[str, str]
    closed: tuple[str, ...]
    case: Case  # of a run, the first day
    source: Case  # before any change


def parse_vary(text: str) -> Axis:
    """`KEY=V1,V2`, or `KEY=V1,V2 with KEY=V1,V2` for keys that move in step."""
    parts = [_key_and_values(part) for part in _WITH.split(text)]
    keys = tuple(key for key, _ in parts)
    if len({len(values) for _, values in parts}) > 1:
        counts = ", ".join(f"{key} has {len(values)}" for key, values in parts)
        raise VariationError(f"Keys that move together need the same number of values: {counts}.")
    choices = []
    for step in zip(*(values for _, values in parts), strict=True):
        values = dict(zip(keys, step, strict=True))
        choices.append(Choice(", ".join(f"{key}={value}" for key, value in values.items()), " / ".join(step), values))
    return _axis(keys, choices)


def closure_name(closed: Sequence[str]) -> str:
    return f"{' and '.join(closed)} closed"


def parse_closures(texts: Sequence[str], sources: Sequence[Source]) -> Axis:
    """Every site open, then one choice for each text: a site, or several with commas between them."""
    choices = [Choice(ALL_OPEN, ALL_OPEN)]
    for text in texts:
        is_one_id = any(text in source.case.site_by_id for source in sources)
        closed = (text,) if is_one_id else tuple(site.strip() for site in text.split(","))
        name = closure_name(closed)
        choices.append(Choice(name, name, closed=closed))
    return _axis(("sites",), choices)


def build_variants(sources: Sequence[Source], axes: Sequence[Axis], *, is_run: bool = False) -> list[Variant]:
    """Every combination, the last axis moving fastest. All are built, and so checked, before any is solved."""
    keys = Counter(key for axis in axes if axis.choices[0].values for key in axis.heading)
    for key, times in keys.items():
        if times > 1:
            raise VariationError(f"{key} is varied more than once. List all its values in one --vary.")
    count = len(sources) * math.prod(len(axis.choices) for axis in axes)
    if count > MAX_VARIANTS:
        raise VariationError(f"That makes {count:,} variants, and the limit is {MAX_VARIANTS:,}. Give fewer values.")

    variants = []
    for source in sources:
        for choices in itertools.product(*(axis.choices for axis in axes)):
            values = {key: value for choice in choices for key, value in choice.values.items()}
            closed = tuple(site for choice in choices for site in choice.closed)
            names = [source.case.name] * (len(sources) > 1 or not axes) + [choice.name for choice in choices]
            variants.append(
                Variant(
                    name=", ".join(names),
                    group=", ".join(names[:-1]),
                    heading=axes[-1].heading if axes else ("case",),
                    label=choices[-1].label if axes else source.case.name,
                    values=values,
                    closed=closed,
                    case=varied(source, values, closed, is_run=is_run),
                    source=source.case,
                )
            )
            if errors := size_errors(variants[-1].case):
                raise VariationError(f"with {variants[-1].name}: {errors[0]}")
    return variants


def new_warnings(variants: Sequence[Variant]) -> list[str]:
    """What the changes gave cause to warn of, each under the first variant that has it."""
    first: dict[str, str] = {}
    for variant in variants:
        known = {_LINE.sub("", warning) for warning in variant.source.warnings}
        for warning in variant.case.warnings:
            if _LINE.sub("", warning) not in known:
                first.setdefault(warning, variant.name)
    return [f"with {name}: {warning}" for warning, name in first.items()]


def varied(source: Source, values: dict[str, str], closed: Sequence[str], *, is_run: bool) -> Case:
    """With `is_run`, the day is one of several that are played."""
    settings = source.case.settings
    for key in filter(is_setting, values):
        settings = with_setting(settings, key, values[key])
    try:
        case = source.case if settings == source.case.settings else source.read_with(settings)
    except InputError as error:
        changes = ", ".join(f"{key}={values[key]}" for key in filter(is_setting, values))
        raise VariationError(f"{source.case.name} cannot be planned with {changes}.\n{error}") from None
    for key, text in values.items():
        if not (is_setting(key) or is_fleet_key(key) or is_driver_key(key) or is_traffic_key(key)):
            case = with_cell(case, key, text, is_run=is_run)
    case = with_fleet_figures(case, {key: text for key, text in values.items() if is_fleet_key(key)})
    case = with_driver_figures(case, {key: text for key, text in values.items() if is_driver_key(key)})
    case = with_traffic_scaled(case, {key: text for key, text in values.items() if is_traffic_key(key)})
    return without_sites(case, closed)


def _key_and_values(text: str) -> tuple[str, list[str]]:
    key, _, listed = (part.strip() for part in text.partition("="))
    values = [value.strip() for value in listed.split(",")]
    if not key or not all(values) or "=" in listed:
        raise VariationError(
            f"--vary {text!r} should read KEY=V1,V2, such as vehicle.fixed_cost=0,50."
            ' Keys that move together read "KEY=V1,V2 with KEY=V1,V2".'
        )
    return key, values


def _axis(heading: tuple[str, ...], choices: list[Choice]) -> Axis:
    name, times = Counter(choice.name for choice in choices).most_common(1)[0]
    if times > 1:
        raise VariationError(f"{name} is asked for more than once. Leave the repeat out.")
    return Axis(heading, tuple(choices))
