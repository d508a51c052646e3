"""The public holidays of a country, such as "ES", or of a region, such as "ES-CT"."""

import datetime as dt
import warnings
from functools import cache
from typing import Annotated

from pydantic import AfterValidator


def is_holiday(day: dt.date, region: str | None) -> bool:
    return region is not None and day in _holidays(region, day.year)


@cache
def regions_of(country: str) -> tuple[str, ...]:
    """The country and its parts. Empty if its holidays are not known."""
    import holidays  # slow, and most cases never need it

    try:
        known = holidays.country_holidays(country) if len(country) == 2 and country.isalpha() else None
    except NotImplementedError:
        known = None
    return () if known is None else (country, *(f"{country}-{part}" for part in known.subdivisions))


@cache
def _holidays(region: str, year: int) -> frozenset[dt.date]:
    import holidays

    country, _, part = region.partition("-")
    with warnings.catch_warnings(action="ignore"):  # of years beyond its lunar calendars
        return frozenset(holidays.country_holidays(country, subdiv=part or None, years=year))


def _known_region(text: str) -> str:
    regions = regions_of(text.strip().upper().partition("-")[0])
    if not regions:
        raise ValueError('give the code of a country whose holidays are known, such as "ES", or "ES-CT" for a part')
    if found := next((region for region in regions if region.upper() == text.strip().upper()), None):
        return found
    parts = " ".join(region.partition("-")[2] for region in regions[1:])
    raise ValueError(f"the parts of {regions[0]} are {parts}" if parts else f"give {regions[0]} alone")


Region = Annotated[str, AfterValidator(_known_region)]
