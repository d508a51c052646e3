import contextlib
import gc
import threading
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


def test_tasks_keep_no_memory_while_the_other_threads_are_busy():
    workers, may_end, labels = Workers(2), threading.Event(), np.ones(8)
    busy, held = workers.start(may_end.wait), weakref.ref(labels)
    try:
        assert workers.map(labels.__getitem__, [0, 1]) == [1, 1]
        assert workers.start(labels.sum).result() == 8
        del labels
        assert held() is None
    finally:
        may_end.set()
        busy.drop()
