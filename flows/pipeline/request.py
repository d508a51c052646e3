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
    moves: tuple[str, ...] = ()  # these are as typed
    tours: tuple[str, ...] = ()
    held: tuple[str, ...] = ()
    broken: tuple[str, ...] = ()
    left: tuple[str, ...] = ()
    forget: tuple[str, ...] = ()
    dry_run: bool = False
    wait_until: dt.datetime | None = None  # unattended runs wait this long for late inputs


@dataclass(frozen=True, kw_only=True)
class Outcome:
    plan: Plan
    folder: Path  # the revision's
    is_new: bool = True  # False: the day was already planned from the same inputs
    is_dry_run: bool = False  # the plan is not published, and `folder` is the last revision's
    changes: str = ""
    warnings: tuple[str, ...] = ()
    interrupted: bool = False
    has_orders: bool = True
    trucks: TruckFigures | None = None  # None: the case has no truck rules
