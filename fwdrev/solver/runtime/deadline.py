import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

POLL_S = 0.05  # between looks at a search: how soon an interrupt is seen


class Expired(Exception):
    """The time is up, or the user has interrupted."""


class Deadline:
    """The one stop signal of a search. Python code calls `check`; compiled loops watch `flag`."""

    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds
        self._children: set[Deadline] = set()
        self.flag = np.zeros(1, np.uint8)

    def __reduce__(self) -> tuple[type["Deadline"], tuple[float]]:
        """Another machine's clock counts from another start."""
        return Deadline, (self.left_s,)

    @property
    def left_s(self) -> float:
        return 0.0 if self.flag[0] else max(0.0, self._end - time.monotonic())

    def check(self) -> None:
        if not self.left_s:
            raise Expired

    def expire(self) -> None:
        self.flag[0] = 1
        for child in tuple(self._children):
            child.expire()

    def expire_once(self, is_due: Callable[[], bool]) -> None:
        """Another thread goes on asking."""
        if is_due():
            self.expire()
        elif self.left_s:
            _after(POLL_S, lambda: self.expire_once(is_due))

    @contextmanager
    def within(self, seconds: float) -> Iterator["Deadline"]:
        """A deadline for one stage. Its expiry ends the block quietly, and leaving the block expires it."""
        child = Deadline(min(seconds, self.left_s))
        self._children.add(child)
        timer = _after(min(child.left_s, self.left_s), child.expire)
        try:
            with suppress(Expired):
                yield child
        finally:
            timer.cancel()
            child.expire()
            self._children.discard(child)


def _after(seconds: float, action: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), action)
    timer.daemon = True
    timer.start()
    return timer
