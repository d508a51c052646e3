"""The tours' loads in kilograms. They stand apart from the legs, so that a day without weights never reads them."""

from ..rules import load
from ..rules.load import Load
from ..runtime.arrays import Record, Records, record_type
from ..runtime.kernels import routine, step

# As in a leg: of the stops before it, and of those from its end on.
LEG_WEIGHTS = record_type(f8="collected_before peak_before delivered_after peak_after")


@step
def weight_of(stop: Record) -> Load[float]:
    return load.of_stop(stop["deliver_kg"], stop["collect_kg"])


@step
def weight_before(leg: Record) -> Load[float]:
    return load.of_prefix(leg["collected_before"], leg["peak_before"])


@step
def weight_after(leg: Record) -> Load[float]:
    return load.mirrored(load.of_prefix(leg["delivered_after"], leg["peak_after"]))


@routine
def weigh(stops: Records, legs: Records, size: int, weights: Records) -> Load[float]:
    """Fill in a tour's weights, and return its whole load."""
    before = after = load.WEIGHTLESS
    for position in range(size + 1):
        head, tail = weights[position], weights[size - position]
        head["collected_before"], head["peak_before"] = before.collected, before.peak
        tail["delivered_after"], tail["peak_after"] = after.delivered, after.peak
        if position < size:
            before = load.join(before, weight_of(stops[legs[position]["to"]]))
            after = load.join(weight_of(stops[legs[size - 1 - position]["to"]]), after)
    return before
