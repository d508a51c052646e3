"""Copies of a case and a plan in which no text is too long to print."""

import hashlib
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, cast

from pydantic import BaseModel

from ...model.texts import LONGEST_TEXT

Value = TypeVar("Value")

_KEPT_OF_A_LABEL = 100
_KEPT_OF_AN_ID = 12  # at either end: a tour's id ends in its number
_IDS = {"id", "site", "customer", "origin", "destination", "tour", "tours", "truck", "type", "vehicle_type", "product"}
_IDS |= {"driver", "off"}


def shortened(value: Value, field: str = "") -> Value:
    """`value` with every text in it cut. Records that have no long text are shared, not copied."""
    return cast(Value, _shortened(value, field))


def _shortened(value: Any, field: str) -> Any:
    if value is None or type(value) in (int, float, bool):  # most are, and the tests below are slow
        return value
    if isinstance(value, str):
        return value if len(value) <= LONGEST_TEXT else _cut(value, field)
    if isinstance(value, tuple):
        items = tuple(_shortened(item, field) for item in value)
        return value if all(new is old for new, old in zip(items, value, strict=True)) else items
    if isinstance(value, dict):
        return value | cuts if (cuts := _cuts(value)) else value
    if isinstance(value, BaseModel):
        return value.model_copy(update=cuts) if (cuts := _cuts(vars(value))) else value
    if is_dataclass(value) and not isinstance(value, type):
        cuts = _cuts({each.name: getattr(value, each.name) for each in fields(value)})
        return replace(value, **cuts) if cuts else value
    return value


def _cuts(values: dict[str, Any]) -> dict[str, Any]:
    return {name: cut for name, value in values.items() if (cut := _shortened(value, name)) is not value}


def _cut(text: str, field: str) -> str:
    if field == "notes":
        return text[: LONGEST_TEXT - 1] + "…"
    if field in ("message", "warnings"):
        return f"{text[:_KEPT_OF_A_LABEL]}…{text[-2 * _KEPT_OF_A_LABEL :]}"
    if field in _IDS:  # the hash keeps two ids apart wherever they differ
        return f"{text[:_KEPT_OF_AN_ID]}…{hashlib.sha256(text.encode()).hexdigest()[:10]}…{text[-_KEPT_OF_AN_ID:]}"
    return text[:_KEPT_OF_A_LABEL] + "…"
