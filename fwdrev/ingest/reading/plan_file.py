"""plan.json, as we wrote it or as somebody edited it."""

import json
from pathlib import Path

from pydantic import ValidationError

from ...model import Plan
from ..faults.limits import check_table_size
from ..faults.problems import Findings, InputError, Problem, refusal
from ..formats.decoding import decode
from ..formats.files import read_bytes

# A plan made by hand or by another program need not say how the search went.
_UNSTATED = {"status": "feasible", "stopped_by": "time_limit"}


def read_plan(path: str | Path) -> Plan:
    path = Path(path)
    if path.is_file():
        check_table_size(path.name, path.stat().st_size)
    try:
        document = json.loads(decode(path.name, read_bytes(path), None, Findings()))
    except (ValueError, RecursionError) as error:
        raise refusal(path.name, f"is not valid JSON: {error}") from None
    if not isinstance(document, dict):
        raise refusal(path.name, "is not a plan", "A plan is one JSON object, with date, cost and tours.")
    if document.get("format", 1) != 1:
        raise refusal(
            path.name, f"has format {document['format']!r}, and this release reads format 1", "Upgrade fwdrev."
        )
    try:
        return Plan.model_validate(_UNSTATED | _with_text_ids(document))
    except ValidationError as error:
        raise InputError(
            Problem(path.name, f"{_json_path(detail['loc'])}: {detail['msg'].lower()}", kind=detail["type"])
            for detail in error.errors()
        ) from None


def _with_text_ids(record: dict[str, object]) -> dict[str, object]:
    """An id typed as the number 17 is "17"."""
    result = dict(record)
    for key, value in record.items():
        if key in ("id", "site", "customer", "product", "from", "to", "vehicle_type", "truck") and type(value) is int:
            result[key] = str(value)
        elif isinstance(value, list):
            items = [str(item) if key == "tours" and type(item) is int else item for item in value]
            result[key] = [_with_text_ids(item) if isinstance(item, dict) else item for item in items]
    return result


def _json_path(steps: tuple[int | str, ...]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")
