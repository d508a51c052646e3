"""The types of truck that may call at a customer."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ..faults.problems import quoted
from ..formats.table import NULL_WORDS, Table
from ..lexicon.spelling import did_you_mean, folded, nearest

_ANY = frozenset({"", "any", "all", "todos", "cualquiera", "qualquer", "tous", "alle", "tutti"})


def read_access(
    table: Table,
    types: Collection[str] | None,
) -> dict[str, tuple[str, ...]]:
    """The types of each customer who names any. `types` are the fleet's; None without that table."""
    if "vehicle_types" not in table:
        return {}
    codes, texts = table.distinct("vehicle_types")
    known = set(types or ())
    named = [_names(text, known) for text in texts]
    unknown = [sorted(names - known) for names in named]
    faulty = np.array([bool(names) for names in unknown], bool)[codes]
    if types is None:
        cause = "is ignored, as there is no fleet table to name the types of truck"
        table.warn(faulty, "vehicle_types", cause, "Add one, with a row for each site and type.")
        return {}

    def remedy(k: int) -> str:
        listed = ", ".join(map(quoted, sorted(known)[:10]))
        return did_you_mean(unknown[codes[k]][0], known, f"The fleet has {listed or 'none'}; separate several by |.")

    # Words in a column that names no type anywhere are a remark, as they were before the column had a meaning.
    is_about_types = any(names & known for names in named)
    is_remark = [" " in text and not is_about_types and nearest(text, known) is None for text in texts]
    grave = table.is_used & ~np.array(is_remark, bool)[codes]
    grave &= "vehicle_types" not in table.guessed
    table.reject(faulty & grave, "vehicle_types", "names an unknown type of truck", remedy)
    table.warn(faulty & ~grave, "vehicle_types", "names an unknown type of truck, which is ignored", remedy)
    access: dict[str, set[str]] = {}
    for name, code in zip(table.text("id").tolist(), codes.tolist(), strict=True):
        if admitted := named[code] & known:
            access.setdefault(name, set()).update(admitted)
    return {name: tuple(sorted(admitted)) for name, admitted in access.items()}


def types_of_goods(table: Table, types: Collection[str] | None) -> NDArray[np.object_]:
    """For each row, those that may carry it. Under our own header, goods wait for a type that the fleet lacks."""
    codes, texts = table.distinct("vehicle_types")
    known, is_binding = set(types or ()), types is not None and "vehicle_types" not in table.guessed
    named = [_names(text, known) for text in texts]
    cause = "names a type of truck that the fleet lacks" + ("" if is_binding else ", which is ignored")
    remedy = f"The fleet table has {', '.join(map(quoted, sorted(known)[:10])) or 'none'}; separate several by |."
    table.warn(np.array([not names <= known for names in named], bool)[codes], "vehicle_types", cause, remedy)
    return np.fromiter((tuple(sorted(names if is_binding else names & known)) for names in named), object)[codes]


def _names(text: str, known: set[str]) -> set[str]:
    if text in known:
        return {text}
    if text.lower() in NULL_WORDS or folded(text) in _ANY:
        return set()
    parts = {part.strip() for part in text.split("|")}
    return {name.strip() for part in parts for name in ([part] if part in known else re.split("[,;/]", part))} - {""}
