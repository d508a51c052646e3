"""File names for sites, whatever their ids."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection

_LONGEST = 50
_PLAIN = re.compile(r"[\w-]+(?:[ .][\w-]+)*")


def site_file_stems(ids: Collection[str]) -> dict[str, str]:
    """`site-ID`. An id that is unfit for a file name, or that some file system would take for another, gets a hash."""
    spellings = Counter(map(_folded, ids))
    stems = {}
    for site in ids:
        if len(site) <= _LONGEST and _PLAIN.fullmatch(site) and spellings[_folded(site)] == 1:
            stems[site] = f"site-{site}"
        else:
            legible = re.sub(r"[^\w-]+", "_", site).strip("_")[:_LONGEST]
            stems[site] = f"site-{legible}~{hashlib.sha256(site.encode()).hexdigest()[:10]}"
    return stems


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKD", name).upper().casefold()
