"""Each way to stop at a vertex: in which of its opening spans, and whether with the break just before or after."""

import numpy as np

from ..problem.windows import SITE, mirrored
from ..rules import time
from ..rules.time import Span
from ..runtime.arrays import Floats, Ints, Records
from ..runtime.tolerances import SEARCH_TIME_TOLERANCE


def stops_both_ways(
    vertices: Records, spans: Floats, span_counts: Ints, rest: Span, horizon: float
) -> tuple[Records, Records]:
    """`PricedGraph.stops`, forward and backward. Span k of one direction is span `span_count - 1 - k` of the other."""
    forward, visits = np.tile(vertices, (spans.shape[1], 1)), slice(1, len(spans) + 1)
    forward["span_count"][:, visits] = span_counts
    forward["earliest"][:, visits] = np.maximum(vertices["earliest"][visits], spans[:, :, 0].T)
    forward["latest"][:, visits] = np.minimum(vertices["latest"][visits], spans[:, :, 1].T)
    is_shut = forward["earliest"] > forward["latest"] + SEARCH_TIME_TOLERANCE
    last_first = np.maximum(forward["span_count"] - 1 - np.arange(len(forward))[:, None], 0), np.arange(len(vertices))
    backward = mirrored(forward[last_first], horizon)
    forward["latest"] = np.where(is_shut, -np.inf, forward["latest"] + SEARCH_TIME_TOLERANCE)
    backward["latest"] = np.where(is_shut[last_first], -np.inf, backward["latest"] + SEARCH_TIME_TOLERANCE)
    return with_breaks(forward, rest), with_breaks(backward, time.mirrored(rest, horizon))


def with_breaks(plain: Records, rest: Span, *, at_site: bool = False) -> Records:
    stops = np.tile(plain, (3 if rest.duration else 1, 1, 1))
    for k, vertex in np.ndindex(plain.shape) if rest.duration else ():
        stop = time.of_stop(*(float(plain[name][k, vertex]) for name in ("earliest", "latest", "service")))
        for way, span in ((1, time.join(rest, 0.0, stop)), (2, time.join(stop, 0.0, rest))):
            own = stops[way, k, vertex]
            is_barred = (vertex == SITE and not at_site) or stop.latest < 0
            own["service"], own["earliest"], own["latest"] = time.NEVER if is_barred else span
    return stops
