from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from math import inf

from ...problem.solution import Incumbent
from ...runtime.deadline import Deadline, Expired
from .ascent import coarse_bounds


def bound_coarsely(incumbent: Incumbent, deadline: Deadline) -> None:
    with suppress(Expired):
        for bound in coarse_bounds(incumbent.problem, incumbent.first_complete(deadline), deadline):
            if bound > 0:
                incumbent.raise_bound(bound)


@contextmanager
def bounding_coarsely(incumbent: Incumbent, deadline: Deadline) -> Iterator[None]:
    """Raises the incumbent's bound on a thread of its own, at most until the block ends."""
    with ThreadPoolExecutor(1) as thread, deadline.within(inf) as own:
        working = thread.submit(bound_coarsely, incumbent, own)
        yield
    working.result()
