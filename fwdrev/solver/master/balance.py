from dataclasses import dataclass

from ..runtime.arrays import Floats


@dataclass(frozen=True, eq=False)
class Balance:
    """A stock row for rounding: `weights` on the site's visits, less a truckload per net trip, is at most `limit`."""

    site: int
    recovers: bool  # it is that of the empties
    weights: Floats  # by visit
    trips: dict[int, int]
    limit: float
    relief: int | None  # a shortfall variable that raises the limit
    truckload: float
    product: int = 0
