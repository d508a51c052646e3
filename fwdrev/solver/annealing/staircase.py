"""What a lack costs in trunk trucks."""

import math

from ..runtime.kernels import step


@step
def trucks_for(lack: float, truckload: float, sharpness: float) -> float:
    """While sharpness is below 1 the last one costs less the emptier it is, which leads the search toward doing
    without it. At -1 it is paid for by the unit, as in the linear relaxation."""
    if lack <= 0:
        return 0.0
    whole = math.ceil(lack / truckload) - 1
    fill = lack / truckload - whole
    return whole + abs(sharpness) * (fill if sharpness < 0 else 1.0) + (1 - abs(sharpness)) * math.sqrt(fill)
