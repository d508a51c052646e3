"""What ran, for how long, and what it gained."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass


@dataclass
class Entry:
    calls: int = 0
    seconds: float = 0.0  # on any thread, less those of the techniques that it called
    gain: float = 0.0  # money by which it lowered the plan's cost or raised a bound
    units: int = 0  # by which it lowered what is left undone
    moves: int = 0  # of the annealing


class Trace:
    def __init__(self) -> None:
        self._entries, self._lock = defaultdict[str, Entry](Entry), threading.Lock()

    @contextmanager
    def of(self, name: str, money_unit: float) -> Iterator[Entry]:
        """What this thread gains within the block is put down to the name."""
        outer, own, started = getattr(_at_work, "entry", None), Entry(calls=1), time.perf_counter()
        _at_work.entry = own
        try:
            yield own
        finally:
            _at_work.entry, seconds = outer, time.perf_counter() - started
            if outer is not None:
                outer.seconds -= seconds
            self.add(name, Entry(1, own.seconds + seconds, own.gain * money_unit, own.units, own.moves))

    def add(self, name: str, more: Entry) -> None:
        with self._lock:
            for figure, value in vars(more).items():
                vars(self._entries[name])[figure] += value

    def rows(self) -> list[dict[str, object]]:
        """The longest first."""
        with self._lock:
            entries = sorted(self._entries.items(), key=lambda pair: -pair[1].seconds)
            return [
                {"name": name} | {key: round(value, 4) for key, value in asdict(own).items()} for name, own in entries
            ]


_at_work = threading.local()


def credit(gain: float = 0.0, units: int = 0, moves: int = 0) -> None:
    """To the technique that this thread is at, if any."""
    if (entry := getattr(_at_work, "entry", None)) is not None:
        entry.gain, entry.units, entry.moves = entry.gain + gain, entry.units + units, entry.moves + moves
