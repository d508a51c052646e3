"""What a run is asked to do, and what came of it."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

from fwdrev.model import Plan
from fwdrev.model.truck_figures import TruckFigures


@dataclass(frozen=True, kw_only=True)
class Request:
    folder: Path
    out: Path
    date: dt.date | None = None
    time_limit_s: float | None = None
    force: bool = False
    replan: bool = False
    now: str | None = None
    locked: tuple[str, ...] = ()
    wait_until: dt.datetime | None = None  # unattended runs wait this long for late inputs


@dataclass(frozen=True, kw_only=True)
class Outcome:
    plan: Plan
    folder: Path  # the revision's
    is_new: bool = True  # False: the day was already planned from the same inputs
    changes: str = ""
    warnings: tuple[str, ...] = ()
    interrupted: bool = False
    has_orders: bool = True
    trucks: TruckFigures | None = None  # None: the case has no truck rules
