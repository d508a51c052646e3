import contextlib
import gc
import weakref

import numpy as np

from fwdrev.solver.runtime.workers import Workers


def test_a_task_that_fails_keeps_no_memory_until_the_next_collection():
    held = []

    def failing(_):
        labels = np.empty(8)
        held.append(weakref.ref(labels))
        raise MemoryError

    gc.disable()
    try:
        with contextlib.suppress(MemoryError):
            Workers(1).map(failing, [0, 1])
        assert [array() for array in held] == [None, None]
    finally:
        gc.enable()
