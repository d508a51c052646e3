"""Prefect's environment. Import this before Prefect, which reads its settings once."""

import os
import sys

from .prefect_home import choose_home
from .proxies import reach_directly

os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY"] = "false"
reach_directly("127.0.0.1")
if "prefect" not in sys.modules:  # else it has its home, as in a worker
    choose_home()


def quieten_prefect() -> None:
    """A command says itself what happened. Prefect's own lines and tracebacks still reach its UI."""
    if not os.environ.get("FWDREV_DEBUG"):
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
