"""Trying again what Prefect's client, which has its own retries, does not send for us."""

import time
from collections.abc import Callable
from typing import TypeVar

import httpx

T = TypeVar("T")
_PAUSES_S = (0.5, 1, 2, 4)


def is_passing(error: Exception) -> bool:
    """Whether the same request may well succeed in a moment."""
    if isinstance(error, httpx.HTTPStatusError):
        return error.response.is_server_error or error.response.status_code in (408, 429)
    return isinstance(error, httpx.TransportError)


def with_retries(attempt: Callable[[], T], worth_it: Callable[[Exception], bool] = is_passing) -> T:
    for pause_s in _PAUSES_S:
        try:
            return attempt()
        except Exception as error:
            if not worth_it(error):
                raise
        time.sleep(pause_s)
    return attempt()
