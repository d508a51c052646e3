"""Case to plan, by branch-cut-and-price. docs/solver.md explains how."""

import threading
from collections.abc import Callable

from ..model import Case, Plan, Progress, Rerun
from ..network import Network
from .compiling import compile_for, compile_kernels
from .options import Method, Options
from .solving import solve_with

__all__ = ["compile_for", "compile_kernels", "solve"]


def solve(
    case: Case,
    *,
    time_limit_s: float | None = None,
    method: Method = "auto",
    rerun: Rerun | None = None,
    network: Network | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Plan:
    """The best plan found within the time limit, which defaults to the case's. There always is one.

    Setting `interrupt`, or Ctrl-C, returns the best plan so far. A rerun raises `BrokenWish` if a wish breaks a rule.
    """
    if method not in ("auto", "paper"):
        raise ValueError(f"method is 'auto' or 'paper', not {method!r}")
    if method == "paper" and (rules := ", and no ".join(case.rules_beyond_the_paper)):
        raise ValueError(f"the paper's method knows no {rules}; use the default method")
    return solve_with(case, Options(method), time_limit_s, rerun, network, on_progress, interrupt)
