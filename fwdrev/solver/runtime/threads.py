from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

Spread = Callable[[Callable[[int], Any], Sequence[int]], list[Any]]  # either of these


def in_turn(task: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    return [task(item) for item in items]


def side_by_side(task: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """Run on two threads, which pays because the kernels and HiGHS release the interpreter. No task outlives this."""
    results: dict[int, _Result] = {}
    waiting = iter(range(len(items)))

    def work() -> None:
        for number in waiting:
            results[number] = task(items[number])

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(work)
        work()
    other.result()
    return [results[number] for number in range(len(items))]
