"""Where a time zone is."""

import re
from importlib.resources import files
from typing import NamedTuple


class City(NamedTuple):
    country: str
    lat: float  # to a degree
    lon: float


def city_of(timezone: str) -> City | None:
    """The city after which the zone is named. None for one such as UTC."""
    listing = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8")
    found = re.search(rf"([A-Z]{{2}})\t([+-]\d\d)\d+([+-]\d\d\d)\d+\t{re.escape(timezone)}\s", listing)
    return None if found is None else City(found[1], float(found[2]), float(found[3]))
