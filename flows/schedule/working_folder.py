"""Prefect imports a run's flow from the working folder first, where a checkout would hide the installed package."""

import os
import sysconfig
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

_STARTED_IN = "FWDREV_STARTED_IN"


@contextmanager
def outside_working_folder() -> Iterator[None]:
    """Works in the standard library's folder, which always exists and comes before the packages anyway."""
    os.environ[_STARTED_IN] = str(Path.cwd())
    try:
        with chdir(sysconfig.get_path("stdlib")):
            yield
    finally:
        del os.environ[_STARTED_IN]


def users_path(text: str) -> Path:
    """A relative path in a run's parameters starts from where `fwdrev schedule` was started."""
    return Path(os.environ.get(_STARTED_IN, ""), text)
