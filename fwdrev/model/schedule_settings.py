import datetime as dt
from typing import Literal, get_args

from pydantic import Field, field_validator

from .clock_times import TimeOfDay
from .public_holidays import Region, is_holiday
from .section import Section

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


class ScheduleSettings(Section):
    cron: str = "0 22 * * *"  # in the case's time zone
    days_ahead: int = Field(default=1, ge=0, le=366)
    working_days: tuple[Weekday, ...] = Field(default=WEEKDAYS, min_length=1)
    holidays: tuple[dt.date, ...] = ()
    region: Region | None = None  # whose public holidays are days off too
    wait_until: TimeOfDay = dt.time(4, 0)
    retry_every_s: float = Field(default=60, ge=1)
    settle_s: float = Field(default=10, ge=0)
    standing_orders: bool = False
    webhook_url: str | None = Field(default=None, pattern=r"^https?://\S+$")
    notification_block: str | None = Field(default=None, pattern=r"^[a-z0-9-]+/[a-z0-9-]+$")

    @field_validator("cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        """Only the form, which needs no Prefect. The times that it stands for are Prefect's to say."""
        from cronsim import CronSim, CronSimError

        if len(cron.split()) != 5:
            raise ValueError('needs five fields, such as "0 22 * * *": minute, hour, day, month and weekday')
        try:
            next(CronSim(cron, dt.datetime(2000, 1, 1)))
        except (CronSimError, StopIteration) as error:
            raise ValueError(f"is not a cron expression: {str(error).lower() or 'it never comes true'}") from None
        return cron

    def is_holiday(self, day: dt.date) -> bool:
        return day in self.holidays or is_holiday(day, self.region)

    def is_working_day(self, day: dt.date) -> bool:
        return WEEKDAYS[day.weekday()] in self.working_days and not self.is_holiday(day)
