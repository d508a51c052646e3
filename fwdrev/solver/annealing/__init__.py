"""Good plans early: ruin and recreate under simulated annealing, aware of stocks and trunk trips."""

from .annealer import Annealer, Schedule, drafts_of
from .background import Scout, Suggestion
from .supply import Inflows

__all__ = ["Annealer", "Inflows", "Schedule", "Scout", "Suggestion", "drafts_of"]
