"""settings.toml. The defaults are those of Dondo and Méndez (2016)."""

import datetime as dt
import math
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from .clock_times import MINUTES_PER_DAY as MINUTES_PER_DAY
from .clock_times import Reading, TimeOfDay, minutes_of, span_on_day
from .cluster_settings import ClusterSettings
from .input_settings import GeocodingSettings, InputSettings, TableSettings
from .measure import Measure
from .public_holidays import Region
from .report_settings import ReportSettings
from .schedule_settings import ScheduleSettings
from .section import Section
from .truck_rules import Break, TruckRules

MAX_QUANTITY = 10**9


class DaySettings(Section):
    timezone: str = "UTC"
    region: Region | None = None  # whose holidays are PH in opening hours. None: the country of the time zone
    start: TimeOfDay = dt.time(6, 0)
    horizon_min: float = Field(default=360, gt=0)

    @property
    def start_min(self) -> float:
        """Minutes from midnight to t = 0."""
        return self.start.hour * 60 + self.start.minute + self.start.second / 60

    def clock(self, minute: float) -> str:
        """The wall-clock reading of a plan time, such as "07:30", or "01:15+1" after midnight."""
        days, rest = divmod(round(self.start_min + minute), MINUTES_PER_DAY)
        return f"{rest // 60:02}:{rest % 60:02}" + (f"{days:+}" if days else "")

    def span(self, opens: str | None, closes: str | None) -> tuple[float | None, float | None]:
        """Two clock readings as plan times, placed on the day as a customer's window is."""
        first, last = (None if reading is None else minutes_of(reading) for reading in (opens, closes))
        span = span_on_day(first, last, start=self.start_min, end=self.start_min + self.horizon_min)
        return (0, self.horizon_min) if opens and span == (None, None) else span


class TravelSettings(Section):
    metric: Literal["manhattan", "euclidean", "geodesic"] = "manhattan"
    speed_kmh: float = Field(default=20, gt=0)
    km_per_unit: float = Field(default=1, gt=0)
    service_radius_km: float = Field(default=12, ge=0, allow_inf_nan=True)


class ServiceSettings(Section):
    fixed_min: float = Field(default=15, ge=0)
    per_unit_min: float = Field(default=0.5, ge=0)


class VehicleSettings(Section):
    capacity: int = Field(default=300, gt=0, le=MAX_QUANTITY)
    fixed_cost: float = Field(default=50, ge=0)
    cost_per_km: float = Field(default=10, ge=0)
    tours_per_truck: float = Field(default=1, ge=1, allow_inf_nan=True)
    reload_min: float | None = Field(default=None, ge=0)  # None: as in [report]
    day_cost: float = Field(default=0, ge=0)
    cost_per_hour: float = Field(default=0, ge=0)
    shift_start: Reading | None = None
    shift_end: Reading | None = None
    max_shift_min: float | None = Field(default=None, gt=0, allow_inf_nan=True)
    break_min: float | None = Field(default=None, ge=0)
    break_start: Reading | None = None
    break_end: Reading | None = None
    max_kg: float | None = Field(default=None, gt=0, allow_inf_nan=True)
    min_paid_min: float = Field(default=0, ge=0)
    overtime_after_min: float | None = Field(default=None, ge=0, allow_inf_nan=True)
    overtime_cost_per_hour: float = Field(default=0, ge=0)
    break_after_min: float | None = Field(default=None, gt=0, allow_inf_nan=True)
    max_km: float | None = Field(default=None, gt=0, allow_inf_nan=True)
    max_stops: float | None = Field(default=None, ge=1, allow_inf_nan=True)

    @field_validator("tours_per_truck", "max_stops")
    @classmethod
    def _is_whole(cls, count: float | None) -> float | None:
        if count is not None and math.isfinite(count) and count != int(count):
            raise ValueError("Input should be a whole number, or inf")
        return count


class TrunkSettings(Section):
    capacity: int = Field(default=1200, gt=0, le=MAX_QUANTITY)
    fixed_cost: float = Field(default=75, ge=0)
    cost_per_km: float = Field(default=15, ge=0)
    handling_cost: float = Field(default=0, ge=0)
    arrival_min: float = Field(default=90, ge=0)
    partial_loads: bool = False
    max_kg: float | None = Field(default=None, gt=0, allow_inf_nan=True)  # counts with stock by product
    count: int | None = Field(default=None, ge=0)  # replenishments that one plant sends, and recoveries that it gets
    backhaul: bool = False


class StockSettings(Section):
    by_product: bool = False


class DriversSettings(Section):
    stranger_cost: float = Field(default=0, ge=0)  # of a visit by someone else, while the usual driver is at work
    learn: bool = False


class LookaheadSettings(Section):
    days: int = Field(default=0, ge=0, le=30)  # working days after the planned one


MAX_THREADS = 1024


class SolverSettings(Section):
    time_limit_s: float = Field(default=300, gt=0)
    gap: float = Field(default=0, ge=0, lt=1)
    seed: int = Field(default=0, ge=0, lt=2**31)
    threads: int | None = Field(default=None, ge=1, le=MAX_THREADS)  # None: every core that the process may use


class ReplanSettings(Section):
    change_cost: float = Field(default=20, ge=0)
    tour_change_cost: float | None = Field(default=None, ge=0)  # None: a share of what a tour of the day costs
    loading_min: float | None = Field(default=None, ge=0)  # None: `reload_min` of [vehicle], else of [report]


class BacklogSettings(Section):
    carry: bool = False


class Settings(Section):
    day: DaySettings = DaySettings()
    travel: TravelSettings = TravelSettings()
    service: ServiceSettings = ServiceSettings()
    vehicle: VehicleSettings = VehicleSettings()
    trunk: TrunkSettings = TrunkSettings()
    solver: SolverSettings = SolverSettings()
    replan: ReplanSettings = ReplanSettings()
    backlog: BacklogSettings = BacklogSettings()
    stock: StockSettings = StockSettings()
    lookahead: LookaheadSettings = LookaheadSettings()
    drivers: DriversSettings = DriversSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    report: ReportSettings = ReportSettings()
    input: InputSettings = InputSettings()
    columns: dict[str, dict[str, str]] = Field(default_factory=dict)  # table -> our column -> the export's header
    tables: dict[str, TableSettings] = Field(default_factory=dict)
    geocoding: GeocodingSettings = GeocodingSettings()
    cluster: ClusterSettings = ClusterSettings()

    @property
    def measure(self) -> Measure:
        return Measure(self.input.room_step)

    def describes(self, table: str) -> bool:
        """Whether the settings say how to read it. To confirm that some columns do not matter says nothing."""
        return table in self.columns or (table in self.tables and self.tables[table].model_fields_set != {"ignore"})

    @model_validator(mode="after")
    def _with_one_region(self) -> Self:
        """The day keeps it, since [schedule] is no part of a revision's inputs."""
        if self.schedule.region and not self.day.region:
            object.__setattr__(self, "day", self.day.model_copy(update={"region": self.schedule.region}))
        return self

    def truck_rules(self, figures: VehicleSettings) -> TruckRules:
        """What the figures of `[vehicle]`, or of a row of the fleet, mean on this day."""
        shift_start, shift_end = self.day.span(figures.shift_start, figures.shift_end)
        break_start, break_end = self.day.span(figures.break_start, figures.break_end)
        rest, after_min, max_stops = None, _limit(figures.break_after_min), _limit(figures.max_stops)
        if figures.break_min and (after_min or None not in (break_start, break_end)):
            rest = Break(
                minutes=figures.break_min,
                start_min=break_start or 0,
                end_min=math.inf if break_end is None else break_end,
                after_min=after_min or math.inf,
            )
        return TruckRules(
            tours_per_truck=figures.tours_per_truck,
            reload_min=self.report.reload_min if figures.reload_min is None else figures.reload_min,
            day_cost=figures.day_cost,
            cost_per_hour=figures.cost_per_hour,
            shift_start_min=shift_start,
            shift_end_min=shift_end,
            max_shift_min=_limit(figures.max_shift_min),
            rest=rest,
            min_paid_min=figures.min_paid_min,
            overtime_after_min=_limit(figures.overtime_after_min),
            overtime_cost_per_hour=figures.overtime_cost_per_hour,
            max_km=_limit(figures.max_km),
            max_stops=None if max_stops is None else int(max_stops),
        )


def _limit(figure: float | None) -> float | None:
    return None if figure == math.inf else figure
