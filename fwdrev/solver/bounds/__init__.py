"""A relaxation in which tours are walks, for days on which labelling is slow."""

from .nameless import plan_without_drivers, without_drivers
from .walker import Walker

__all__ = ["Walker", "plan_without_drivers", "without_drivers"]
