import math
from dataclasses import dataclass, field
from typing import Self

from .settings import Settings, VehicleSettings
from .truck_rules import TruckRules


@dataclass(frozen=True, slots=True, kw_only=True)
class VehicleType:
    site: str
    type: str | None
    count: int | None  # None: as many as are needed
    capacity: int
    fixed_cost: float
    cost_per_km: float
    rules: TruckRules = field(default_factory=TruckRules)
    max_kg: float | None = None

    @classmethod
    def of(
        cls, figures: VehicleSettings, settings: Settings, *, site: str, type: str | None, count: int | None
    ) -> Self:
        return cls(
            site=site,
            type=type,
            count=count,
            capacity=figures.capacity,
            fixed_cost=figures.fixed_cost,
            cost_per_km=figures.cost_per_km,
            rules=settings.truck_rules(figures),
            max_kg=None if figures.max_kg == math.inf else figures.max_kg,
        )
