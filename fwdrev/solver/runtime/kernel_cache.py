"""Where compiled kernels are kept between runs. A cache that cannot be used costs time, and never the run."""

import functools
import logging
import os
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import config
from numba.core.caching import NullCache

from .kernel_loading import QuickCache

_log = logging.getLogger(__name__)


def cache_for(function: Callable[..., Any]) -> Any:
    """Numba's own choice (NUMBA_CACHE_DIR, the install, the home), else a private temporary folder, else none."""
    with suppress(RuntimeError):  # Numba found no place that it may write to
        return _Cache(function)
    usual = config.CACHE_DIR
    try:
        config.CACHE_DIR = str(folder := _temporary_folder())
        _make_private(folder)
        return _Cache(function, folder)
    except (OSError, RuntimeError):
        _warn_of_no_cache()
        return NullCache()
    finally:
        config.CACHE_DIR = usual


class _Cache(QuickCache):
    def __init__(self, function: Callable[..., Any], temporary: Path | None = None) -> None:
        super().__init__(function)
        self._temporary = temporary

    def load_overload(self, signature: object, context: object) -> object:
        try:
            self._check_folder()
            return super().load_overload(signature, context)
        except Exception:  # a file cut short by a power cut can make unpickling raise anything
            with suppress(OSError):
                self._check_folder()
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        try:
            self._check_folder()
            super().save_overload(signature, compiled)
        except Exception:  # saving reads the index too
            _warn_of_no_cache()

    def _check_folder(self) -> None:
        """At each use, because the system clears old temporary folders, and then the name is anybody's."""
        if self._temporary:
            _make_private(self._temporary)


def _temporary_folder() -> Path:
    if sys.platform == "win32":
        raise PermissionError("a folder's owner cannot be checked here")
    return Path(tempfile.gettempdir()).resolve() / f"fwdrev-kernels-{os.geteuid()}"


def _make_private(folder: Path) -> None:
    """The cache is code that we run, so no other user may be able to fill the folder, or to swap it for their own."""
    for parent in folder.parents:
        status = parent.lstat()
        is_open = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH) and not status.st_mode & stat.S_ISVTX
        if is_open or status.st_uid not in (0, os.geteuid()):
            raise PermissionError(f"another user can change {parent}")
    with suppress(FileExistsError):
        folder.mkdir(mode=stat.S_IRWXU)
    status = folder.lstat()
    others_rights = status.st_mode & (stat.S_IRWXG | stat.S_IRWXO)
    if others_rights or status.st_uid != os.geteuid() or not stat.S_ISDIR(status.st_mode):
        raise PermissionError(f"{folder} is not this user's alone")


@functools.cache
def _warn_of_no_cache() -> None:
    _log.warning(
        "The compiled solver cannot be kept, so every run compiles it again."
        " Set NUMBA_CACHE_DIR to a folder with room that only this user can write to."
    )
