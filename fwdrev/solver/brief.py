"""A rerun that is only for comparison, beside other work."""

import threading
from functools import partial

from ..model import Case, Plan, Rerun
from ..network import Network
from .planning import plan_day
from .revising import revise
from .runtime.tuning import Tuning
from .warm_up import compile_kernels


def search_briefly(case: Case, rerun: Rerun, time_limit_s: float, interrupt: threading.Event) -> Plan:
    """Unless the day is small it keeps to one core."""
    compile_kernels(with_trucks=case.has_truck_rules)
    network, tuning = Network(case), Tuning(is_brief=True, revision_patience_s=time_limit_s)
    search = partial(plan_day, case, network=network, interrupt=interrupt, tuning=tuning)
    return revise(case, network, rerun, search, time_limit_s)
