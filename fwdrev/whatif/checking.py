"""Checking a value as the user typed it, and advice where it will not do."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from ..ingest.faults.limits import MAX_MAGNITUDE
from ..model.measure import Measure
from ..model.settings import MAX_QUANTITY

Quantity = Annotated[int, Field(ge=0, le=MAX_QUANTITY)]
_Room = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE)]


class VariationError(Exception):
    """A what-if that cannot be made as asked. The message says what would do instead."""


def checked(kind: Any, value: object, key: str, text: str) -> Any:
    try:
        return TypeAdapter(kind).validate_python(value)
    except ValidationError as error:
        problem = error.errors()[0]
        if problem["type"] == "bool_parsing":
            reason = "the value should be true or false"
        else:
            reason = problem["msg"].removeprefix("Value error, ").replace("Input", "the value")
        raise VariationError(f"{key}={text}: {reason.partition(', unable to')[0]}.") from None


def in_steps(measure: Measure, key: str, text: str) -> object:
    """Room as typed, in the whole steps that it holds."""
    return measure.within(checked(_Room, text, key, text)) if measure.step else text


def suggestion(typed: str, known: Iterable[str]) -> str:
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(typed.lower(), by_lower, n=1)
    return f" Did you mean {by_lower[nearest[0]]}?" if nearest else ""


def some(names: Collection[str], most: int = 8) -> str:
    return ", ".join(list(names)[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
