"""How a search is run, apart from what the case says."""

from dataclasses import dataclass
from typing import Literal

from .problem.sketch import Sketches
from .runtime.seats import Cluster
from .runtime.trace import Trace

Method = Literal["auto", "paper"]


@dataclass(frozen=True)
class Options:
    method: Method = "auto"
    threads: int | None = None  # None: as the case says
    is_brief: bool = False  # someone is waiting, though change has no price
    without: frozenset[str] = frozenset()  # the names of techniques
    trace: Trace | None = None
    start: Sketches = ()
    cluster: Cluster | None = None  # it helps to anneal large days
