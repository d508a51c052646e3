"""Full units and empties share the truck, and fit it on every leg: condition (iv), and equations (17) to (20)."""

from typing import NamedTuple

from ..runtime.kernels import rule


class Load(NamedTuple):
    delivered: int
    collected: int
    peak: int  # the most on board at once, if the truck did nothing else


NOTHING = Load(0, 0, 0)


@rule
def of_stop(deliver: int, collect: int) -> Load:
    return Load(deliver, collect, max(deliver, collect))


@rule
def of_prefix(collected: int, peak: int) -> Load:
    """For a stretch that nothing will be put before, so that what it delivers no longer matters."""
    return Load(0, 0 + collected, 0 + peak)  # the sums widen a record's 32 bits


@rule
def mirrored(load: Load) -> Load:
    """The same stretch seen from its end."""
    return Load(load.collected, load.delivered, load.peak)


@rule
def join(a: Load, b: Load) -> Load:
    return Load(a.delivered + b.delivered, a.collected + b.collected, max(a.peak + b.delivered, a.collected + b.peak))


@rule
def fits(load: Load, capacity: int) -> bool:
    return load.peak <= capacity


@rule
def is_no_worse(a: Load, b: Load) -> bool:
    return (a.delivered <= b.delivered) & (a.collected <= b.collected) & (a.peak <= b.peak)
