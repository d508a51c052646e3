import hashlib
import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from numpy.typing import NDArray

_Answer = TypeVar("_Answer")


class Answers:
    """Of a dear function of some arrays. No thread works out what another has, or is at."""

    def __init__(self) -> None:
        self._entries: dict[bytes, tuple[threading.Lock, list[Any]]] = {}

    def __reduce__(self) -> tuple[type["Answers"], tuple[()]]:
        """Another machine starts with none."""
        return Answers, ()

    def once(self, given: Sequence[NDArray[Any]], work: Callable[[], _Answer]) -> _Answer:
        key = hashlib.blake2b(b"".join(array.tobytes() for array in given), digest_size=16).digest()
        lock, known = self._entries.setdefault(key, (threading.Lock(), []))
        with lock:
            if not known:
                known.append(work())
        answer: _Answer = known[0]
        return answer
