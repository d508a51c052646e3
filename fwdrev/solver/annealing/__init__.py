"""Good plans early: ruin and recreate under simulated annealing, aware of stocks and trunk trips."""

from .annealer import Annealer, Overdraft, Schedule, drafts_of
from .background import BackgroundAnnealing
from .first_plan import first_solution
from .runs import Job, Suggestion
from .supply import Inflows, inflows_of

__all__ = [
    "Annealer",
    "BackgroundAnnealing",
    "Inflows",
    "Job",
    "Overdraft",
    "Schedule",
    "Suggestion",
    "drafts_of",
    "first_solution",
    "inflows_of",
]
