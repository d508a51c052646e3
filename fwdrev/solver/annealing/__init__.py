"""Good plans early: ruin and recreate under simulated annealing, aware of stocks and trunk trips."""

from .annealer import Annealer, Overdraft, Schedule, drafts_of
from .background import BackgroundAnnealing
from .balancing import BALANCING
from .first_plan import FIRST_PLAN, first_solution
from .runs import ANNEALING, OVERDRAFTS, Suggestion
from .supply import Inflows, inflows_of

__all__ = [
    "ANNEALING",
    "BALANCING",
    "FIRST_PLAN",
    "OVERDRAFTS",
    "Annealer",
    "BackgroundAnnealing",
    "Inflows",
    "Overdraft",
    "Schedule",
    "Suggestion",
    "drafts_of",
    "first_solution",
    "inflows_of",
]
