"""What-ifs on the traffic: none, less or more."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from ..model import Case
from .checking import VariationError, checked

TRAFFIC_SCALE = "traffic.scale"
_Scale = Annotated[float, Field(ge=0, le=100, allow_inf_nan=False)]


def is_traffic_key(key: str) -> bool:
    return key.partition(".")[0] == "traffic"


def with_traffic_scaled(case: Case, values: Mapping[str, str]) -> Case:
    if others := values.keys() - {TRAFFIC_SCALE}:
        meaning = "0 drops the traffic, 1 keeps it and 2 doubles its delays"
        raise VariationError(f"{min(others)}: vary {TRAFFIC_SCALE}, where {meaning}.")
    if not values:
        return case
    scale = checked(_Scale, values[TRAFFIC_SCALE], TRAFFIC_SCALE, values[TRAFFIC_SCALE])
    if not case.traffic:
        warning = f"{TRAFFIC_SCALE} has no effect on {case.date}, which has no traffic."
        return replace(case, warnings=(*case.warnings, warning))
    if scale in (0, 1):
        return case if scale else replace(case, traffic=())
    return replace(case, traffic=tuple(own._replace(speed=_scaled(own.speed, scale)) for own in case.traffic))


def _scaled(speed: float, scale: float) -> float:
    """A slow period's delay is scaled, and a quick one's gain in speed."""
    return 1 / (1 + scale * (1 / speed - 1)) if speed < 1 else 1 + scale * (speed - 1)
