"""Looking addresses up through geopy, no faster than the provider allows, and each only once."""

import inspect
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from time import sleep
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from geopy import exc
from geopy.extra.rate_limiter import RateLimiter
from geopy.geocoders import SERVICE_TO_GEOCODER

from ..ingest.faults.problems import quoted, refusal
from ..ingest.formats.files import SETTINGS_FILE
from ..ingest.lexicon.spelling import did_you_mean
from ..model.input_settings import GeocodingSettings
from .geocoder_adapter import Adapter, Unreachable
from .service_error import ServiceError

_ATTEMPTS = 3
_LONGEST_WAIT_S = 120
_BAIDU_BAD_KEY = "AK Illegal"
_STREET_RANK = 26  # Nominatim ranks a street 26 and a house 30; areas rank lower
_AREA_TYPES = ("country", "state", "county", "city", "district", "locality")  # Photon's


class Match(NamedTuple):
    lat: float
    lon: float
    label: str
    coarse: bool  # the provider found an area, not a street or a house


class AddressRejected(Exception):
    pass


class Geocoder:
    def __init__(self, settings: GeocodingSettings, cache: Path) -> None:
        self._settings, self._cache = settings, cache
        self._service = f"{settings.provider} {settings.url or ''}".strip()
        self._ask = RateLimiter(
            _provider(settings).geocode,
            min_delay_seconds=settings.min_delay_s,
            error_wait_seconds=settings.min_delay_s,
            max_retries=0,  # geopy would also retry a refused key, and would ignore Retry-After
            swallow_exceptions=False,
        )
        self._known = self._read_cache()

    def matches(self, address: str) -> list[Match]:
        """Best first. `AddressRejected` concerns this address alone; a `ServiceError` would recur for the next."""
        query = ", ".join(filter(None, [" ".join(address.split()), self._settings.address_suffix.strip(", ")]))
        if query.casefold() not in self._known:
            matches = self._known[query.casefold()] = self._fetch(query)
            self._cache.parent.mkdir(exist_ok=True)
            with self._cache.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps({"service": self._service, "query": query, "matches": matches}))
        return self._known[query.casefold()]

    def _fetch(self, query: str) -> list[Match]:
        for attempt in range(1, _ATTEMPTS + 1):
            wait_s = self._settings.min_delay_s * 2**attempt
            try:
                found = self._ask(query, exactly_one=False) or []
                return [_match(location) for location in found]
            except exc.GeocoderQueryError as error:
                raise (self._refusal() if str(error).startswith(_BAIDU_BAD_KEY) else AddressRejected()) from None
            except (exc.GeocoderAuthenticationFailure, exc.GeocoderInsufficientPrivileges):
                raise self._refusal() from None
            except exc.GeocoderRateLimited as error:
                trouble, wait_s = "asks for fewer requests; raise min_delay_s", max(wait_s, error.retry_after or 0)
            except exc.GeocoderQuotaExceeded:
                raise ServiceError(f"{self._service} says that the quota is used up.") from None
            except Unreachable as error:
                trouble = f"cannot be reached ({error})"
            except (exc.GeocoderUnavailable, exc.GeocoderTimedOut):
                trouble = "is out of service, or does not answer in time"
            except (exc.GeopyError, LookupError, TypeError, AttributeError, ValueError):
                trouble = "answers with an error, or with something that is not a list of places"
            if attempt == _ATTEMPTS or wait_s > _LONGEST_WAIT_S:
                break
            sleep(wait_s)
        raise ServiceError(f"{self._service} {trouble}.")  # geopy's own text may hold the URL, and with it the key

    def _refusal(self) -> ServiceError:
        return ServiceError(f"{self._service} refuses access. Check the API key and user_agent.")

    def _read_cache(self) -> dict[str, list[Match]]:
        known = {}
        for line in self._cache.read_bytes().splitlines() if self._cache.exists() else ():
            with suppress(ValueError, KeyError, TypeError):  # a line cut short by a crash is simply asked again
                entry = json.loads(line)
                if entry["service"] == self._service:
                    known[entry["query"].casefold()] = [Match(*match) for match in entry["matches"]]
        return known


def _provider(settings: GeocodingSettings) -> Any:
    name = (settings.provider or "").lower()
    if not name:
        remedy = 'Addresses are sent to it, so the choice is yours: for example, [geocoding] provider = "nominatim".'
        raise refusal(SETTINGS_FILE, "names no geocoding provider", remedy)
    if name not in SERVICE_TO_GEOCODER:
        remedy = did_you_mean(name, SERVICE_TO_GEOCODER, f"The choices are {', '.join(sorted(SERVICE_TO_GEOCODER))}.")
        raise refusal(SETTINGS_FILE, f"[geocoding] provider = {quoted(name)} is not known to geopy", remedy)
    options: dict[str, object] = {"user_agent": settings.user_agent, "timeout": settings.timeout_s}
    options["adapter_factory"] = Adapter
    if settings.url:
        url = urlsplit(settings.url)
        options |= {"scheme": url.scheme, "domain": url.netloc + url.path.rstrip("/")}
    if settings.api_key_env:
        if not (key := os.environ.get(settings.api_key_env)):
            cause = f"[geocoding] api_key_env names {settings.api_key_env}, which is not set"
            raise refusal(SETTINGS_FILE, cause, "Put the key in that environment variable.")
        parameters = inspect.signature(SERVICE_TO_GEOCODER[name]).parameters
        options[next((word for word in ("subscription_key", "apikey") if word in parameters), "api_key")] = key
    try:
        return SERVICE_TO_GEOCODER[name](**options)
    except (TypeError, exc.GeopyError) as error:
        remedy = "Check url and api_key_env: a provider may need one, or not take it."
        raise refusal(SETTINGS_FILE, f"[geocoding] does not suit {name}: {error}", remedy) from None


def _match(location: Any) -> Match:
    raw: Mapping[str, Any] = location.raw
    coarse = (
        int(raw.get("place_rank", _STREET_RANK)) < _STREET_RANK
        or raw.get("properties", {}).get("type") in _AREA_TYPES
        or raw.get("geometry", {}).get("location_type") == "APPROXIMATE"  # Google's
    )
    if not (location.latitude or location.longitude):  # geopy gives 0, 0 for an answer without coordinates
        raise ValueError("no coordinates")
    return Match(location.latitude, location.longitude, str(location.address), coarse)
