"""What has become of a published day."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class DayStatus:
    revision: int  # the newest
    is_stale: bool
    is_closed: bool
    has_close_page: bool
