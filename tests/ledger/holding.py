"""What Windows answers while another program has a file open."""

import errno
import math
import os
from pathlib import Path


def hold(monkeypatch, operation, name, times=math.inf, code=errno.EACCES):
    """Makes `os.<operation>` fail on any path of that name. Returns the list of the calls that it refuses."""
    real, refusals = getattr(os, operation), []

    def refusing(*arguments, **options):
        names = [Path(each).name for each in arguments if isinstance(each, str | Path)]
        if name in names and len(refusals) < times:
            refusals.append(arguments)
            raise OSError(code, os.strerror(code))
        return real(*arguments, **options)

    monkeypatch.setattr(os, operation, refusing)
    return refusals
