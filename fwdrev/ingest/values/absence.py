"""How a roster says that someone is off."""

import re

from ..lexicon.marks import NO, YES
from ..lexicon.spelling import folded

AWAY = (
    "(?:day)?off|(?:off)?sick(?:leave)?|ill|absent|away|(?:on)?(?:annual)?(?:holidays?|vacation|leave)"
    "|ausente|enferm[oa]|(?:de)?baja|vacaciones|libre|franco|licencia|doente|ferias|folga"
    "|absente|malade|conges?|repos|abwesend|krank|urlaub|frei|assente|malat[oa]|malattia|ferie|riposo"
)
_AT_WORK = f"{NO}|(?:at)?work(?:ing)?|presente?|active|available"
_SIGNS = {"✓": True, "✔": True, "☑": True, "☒": True, "×": True, "☐": False, "–": False, "—": False}


def is_away(text: str) -> bool:
    return re.fullmatch(AWAY, folded(text[:40])) is not None


def is_off(text: str) -> bool | None:
    """None for a word that says neither."""
    word = folded(re.sub(r"[.,]0+$", "", text[:40]))
    if re.fullmatch(f"{YES}|{AWAY}", word):
        return True
    return False if re.fullmatch(_AT_WORK, word) else _SIGNS.get(text)
