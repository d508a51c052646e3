"""geopy's HTTP client, made to tell apart two failures that geopy reports as something else."""

from typing import Any

from geopy import exc
from geopy.adapters import URLLibAdapter


class Unreachable(Exception):
    """No answer came. The text is the system's reason, which holds no address or key."""


class Adapter(URLLibAdapter):  # type: ignore[misc]
    """Built on urllib, because geopy's default client repeats requests behind the rate limiter's back."""

    def get_text(self, url: str, **options: Any) -> Any:
        try:
            return super().get_text(url, **options)
        except exc.GeocoderServiceError as error:
            cause = getattr(error.__context__, "reason", error.__context__)
            if isinstance(cause, OSError) and not isinstance(cause, TimeoutError):
                raise Unreachable(cause.strerror or "the connection failed") from None
            raise

    def get_json(self, url: str, **options: Any) -> Any:
        answer = super().get_json(url, **options)
        # Google and Woosmap refuse a key with HTTP 200, and geopy then raises what it does for a bad address.
        if isinstance(answer, dict) and answer.get("status") == "REQUEST_DENIED":
            raise exc.GeocoderAuthenticationFailure
        return answer
