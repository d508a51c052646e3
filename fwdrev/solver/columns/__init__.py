"""From a pool of tours to a pool of truck days."""

from .day_pool import chain_into_days

__all__ = ["chain_into_days"]
