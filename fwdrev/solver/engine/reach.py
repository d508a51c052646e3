"""When a list that grew too long is worth another try."""

import math
from typing import NamedTuple

from ..pricing.labeller import LIST_GROWTH
from ..pricing.pool import TRY_AGAIN_AT


class Overflow(NamedTuple):
    """The last list that did not fit."""

    gap: float
    room: int

    def reach(self, room: int) -> float:
        """The widest gap to try with this much room."""
        return TRY_AGAIN_AT * self.gap * math.pow((room + 1) / (self.room + 1), 1 / math.log2(LIST_GROWTH))


NO_OVERFLOW = Overflow(math.inf, 0)
