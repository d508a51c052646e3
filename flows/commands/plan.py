import datetime as dt
from pathlib import Path

from ..process.errors import Refusal
from ..process.startup import lasting_objects
from .options import CaseFolder, Date, Direct, FirstDay, Force, LastDay, Out, Threads, TimeLimit

_MOST_DAYS = 1000


def plan(
    folder: CaseFolder,
    date: Date = None,
    first: FirstDay = None,
    last: LastDay = None,
    time_limit: TimeLimit = None,
    out: Out = None,
    direct: Direct = False,
    force: Force = False,
    threads: Threads = None,
) -> None:
    """Plan a day, or a run of days, and publish the sheets."""
    with lasting_objects():
        from ..pipeline.loading import plans_folder
        from ..pipeline.request import Request
        from .running import run_requests

    if (first is None) != (last is None) or (first and date):
        raise Refusal("give either --date, or both --from and --to.")
    days = working_days(folder, first, last) if first and last else [date]
    plans = plans_folder(folder, out)
    requests = [
        Request(folder=folder, out=plans, date=day, time_limit_s=time_limit, threads=threads, force=force)
        for day in days
    ]
    run_requests(requests, direct=direct)


def working_days(folder: Path, first: dt.date, last: dt.date) -> list[dt.date]:
    from fwdrev.ingest import read_settings

    if last < first:
        raise Refusal(f"--to {last} is before --from {first}.")
    if (last - first).days >= _MOST_DAYS:
        raise Refusal(f"{first} to {last} is more than {_MOST_DAYS:,} days, the limit of one run.")
    schedule = read_settings(folder).schedule
    days = (first + dt.timedelta(days=offset) for offset in range((last - first).days + 1))
    if working := list(filter(schedule.is_working_day, days)):
        return working
    raise Refusal(f"{first} to {last} has no working day. See working_days and holidays under [schedule].")
