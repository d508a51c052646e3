"""Ctrl-C as a request to stop searching and keep what was found."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# A wrapper such as `timeout` passes one Ctrl-C on to the process and to its group, so that it arrives twice.
_SAME_PRESS_S = 1.0


@contextmanager
def interrupt_on_ctrl_c() -> Iterator[threading.Event]:
    """Within the block a first Ctrl-C only sets the event. A second one aborts as usual."""
    interrupt = threading.Event()
    first_at = 0.0

    def on_ctrl_c(*_: object) -> None:
        nonlocal first_at
        if not first_at:
            first_at = time.monotonic()
            interrupt.set()
        elif time.monotonic() - first_at > _SAME_PRESS_S:
            raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield interrupt
        return
    usual = signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, usual)
