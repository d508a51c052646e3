"""Which tours one truck can run in a row."""

import heapq
from collections import defaultdict
from collections.abc import Iterable

from ...model import Tour

_TOLERANCE_MIN = 1e-6


def roster(tours: Iterable[Tour], reload_min: float) -> list[list[Tour]]:
    """One site's tours on the fewest trucks. A truck is added only when all of its type are busy, so none is spare."""
    trucks: list[list[Tour]] = []
    ready: defaultdict[str | None, list[tuple[float, int]]] = defaultdict(list)
    for tour in sorted(tours, key=lambda tour: tour.depart_min):
        waiting = ready[tour.vehicle_type]
        if waiting and waiting[0][0] <= tour.depart_min + _TOLERANCE_MIN:
            _, truck = heapq.heappop(waiting)
        else:
            truck = len(trucks)
            trucks.append([])
        trucks[truck].append(tour)
        heapq.heappush(waiting, (tour.return_min + reload_min, truck))
    return trucks
