"""What a new revision or closing means for the other days, and for the day's own closing."""

import datetime as dt
import logging
from pathlib import Path

from fwdrev.ledger import closed_days, stale_days

_log = logging.getLogger(__name__)


def warn_of_stale_days(out: Path, changed: dt.date) -> tuple[str, ...]:
    days = stale_days(out, after=changed)
    if not days:
        return ()
    return logged(
        f"Stale: {', '.join(map(str, days))} relied on closing stock or a backlog that has since changed."
        f" Plan again with `fwdrev plan --from {days[0]} --to {days[-1]}`, or `fwdrev replan` once trucks have left."
    )


def warn_if_closed(out: Path, revised: dt.date) -> tuple[str, ...]:
    if revised not in closed_days(out):
        return ()
    return logged(
        f"{revised} is closed, and its closing still gives the next day's stock and backlog."
        " If this revision is what was carried out, run `fwdrev close` again."
    )


def logged(*warnings: str) -> tuple[str, ...]:
    for warning in warnings:
        _log.warning("%s", warning)
    return warnings
