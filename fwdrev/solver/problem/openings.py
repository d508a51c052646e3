"""When each customer can be served."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...model import Customer
from ..runtime.arrays import Floats, floats


def spans_of(customers: Sequence[Customer], horizon_min: float) -> tuple[Floats, Floats, Floats]:
    """`Visits.earliest`, `latest` and `gaps`."""
    earliest = floats([customer.earliest_min or 0.0 for customer in customers])
    latest = floats([horizon_min if customer.latest_min is None else customer.latest_min for customer in customers])
    gaps_of = {}
    for k, customer in enumerate(customers):
        if customer.open_spans is not None:
            clipped = ((max(opens, earliest[k]), min(closes, latest[k])) for opens, closes in customer.open_spans)
            spans = [(opens, closes) for opens, closes in clipped if opens <= min(closes, horizon_min) and closes >= 0]
            earliest[k], latest[k] = (spans[0][0], spans[-1][1]) if spans else (0.0, -1.0)
            gaps_of[k] = [(before[1], after[0]) for before, after in pairwise(spans) if before[1] < after[0]]
    gaps = np.full((len(customers), max(map(len, gaps_of.values()), default=0), 2), np.inf)
    for k, own in gaps_of.items():
        gaps[k, : len(own)] = floats(own).reshape(-1, 2)
    return earliest, latest, gaps
