"""Full units and empties share the truck, and fit it on every leg: condition (iv), and equations (17) to (20).

The same holds in units of room and in kilograms.
"""

from typing import Generic, NamedTuple, TypeVar

from ..runtime.kernels import rule

Amount = TypeVar("Amount", int, float)


class Load(NamedTuple, Generic[Amount]):
    delivered: Amount
    collected: Amount
    peak: Amount  # the most on board at once, if the truck did nothing else


NOTHING = Load(0, 0, 0)
WEIGHTLESS = Load(0.0, 0.0, 0.0)


@rule
def of_stop(deliver: Amount, collect: Amount) -> Load[Amount]:
    return Load(deliver, collect, max(deliver, collect))


@rule
def of_prefix(collected: Amount, peak: Amount) -> Load[Amount]:
    """For a stretch that nothing will be put before, so that what it delivers no longer matters."""
    return Load(0 * peak, 0 + collected, 0 + peak)  # the sums widen a record's 32 bits


@rule
def mirrored(load: Load[Amount]) -> Load[Amount]:
    """The same stretch seen from its end."""
    return Load(load.collected, load.delivered, load.peak)


@rule
def join(a: Load[Amount], b: Load[Amount]) -> Load[Amount]:
    return Load(a.delivered + b.delivered, a.collected + b.collected, max(a.peak + b.delivered, a.collected + b.peak))


@rule
def fits(load: Load[Amount], capacity: Amount) -> bool:
    return load.peak <= capacity


@rule
def is_no_worse(a: Load[Amount], b: Load[Amount]) -> bool:
    return (a.delivered <= b.delivered) & (a.collected <= b.collected) & (a.peak <= b.peak)
