from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from math import inf

from ...problem.solution import Incumbent
from ...runtime.deadline import Deadline, Expired
from .ascent import coarse_bounds


@contextmanager
def bounding_coarsely(incumbent: Incumbent, deadline: Deadline) -> Iterator[None]:
    """Raises the incumbent's bound on a thread of its own, at most until the block ends."""

    def work() -> None:
        with suppress(Expired):
            plan = incumbent.first_complete(own)
            for bound in coarse_bounds(incumbent.problem, plan, own):
                if bound > 0:
                    incumbent.raise_bound(bound)

    with ThreadPoolExecutor(1) as thread, deadline.within(inf) as own:
        working = thread.submit(work)
        yield
    working.result()
