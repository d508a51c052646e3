"""What a run is asked to do, and what came of it."""

import datetime as dt
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from fwdrev.model import Plan
from fwdrev.model.truck_figures import TruckFigures

# The repeatable options of a replan, by their names in the command and the flow.
_FIELDS = {
    "lock": "locked",
    "move": "moves",
    "tour": "tours",
    "held": "held",
    "broken": "broken",
    "left": "left",
    "forget": "forget",
    "off": "off",
}


@dataclass(frozen=True, kw_only=True)
class Request:
    folder: Path
    out: Path
    date: dt.date | None = None
    time_limit_s: float | None = None
    threads: int | None = None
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
    off: tuple[str, ...] = ()
    dry_run: bool = False
    wait_until: dt.datetime | None = None  # unattended runs wait this long for late inputs

    def with_options(self, **options: list[str] | None) -> Self:
        fields: dict[str, Any] = {_FIELDS[name]: tuple(values or ()) for name, values in options.items()}
        return replace(self, **fields)

    @property
    def options(self) -> dict[str, list[str]]:
        return {name: list(getattr(self, field)) for name, field in _FIELDS.items()}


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
    drivers: tuple[str, ...] = ()  # lines about them
