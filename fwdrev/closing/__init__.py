"""From a day's plan and its actuals to the record of the day, and from its backlog to the next day's orders."""

from .carrying import with_backlog
from .reconciling import closing_of

__all__ = ["closing_of", "with_backlog"]
