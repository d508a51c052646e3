"""Windows and its shares refuse to rename, delete or write a file while a viewer or a virus scanner has it open."""

import errno
from collections.abc import Callable
from pathlib import Path
from time import sleep
from typing import TypeVar

_WAITS_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 3, 4)
_T = TypeVar("_T")


class FileHeld(PermissionError):
    """The system still refused after all the waiting."""


def once_free(path: Path, action: Callable[[], _T]) -> _T:
    """Repeats `action` while it is refused. A hold cannot be told from a lack of rights: both are "access denied"."""
    waits = iter(_WAITS_S)
    while True:
        try:
            return action()
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
            if (wait_s := next(waits, None)) is None:
                raise FileHeld(
                    f"{path} cannot be written ({error.strerror or error}). Close any program that has it open,"
                    " and check that you may write there."
                ) from error
        sleep(wait_s)


def move(source: Path, target: Path) -> None:
    """One rename, which replaces a file at `target`."""
    once_free(target, lambda: source.replace(target))
