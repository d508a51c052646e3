from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

Spread = Callable[[Callable[[int], Any], Sequence[int]], list[Any]]  # either of these


def in_turn(task: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    return [task(item) for item in items]


def side_by_side(task: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """Run on two threads, which pays because the kernels and HiGHS release the interpreter. No task outlives this."""
    with ThreadPoolExecutor(2) as pool:
        futures = [pool.submit(task, item) for item in items]
        wait(futures)
    return [future.result() for future in futures]
