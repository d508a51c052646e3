"""The memory that this process has needed."""

import re
from pathlib import Path


def peak_mb() -> float | None:
    """Linux only. `getrusage` will not do: it counts the memory of the process that started this one."""
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+) kB", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else None
