"""From `--off` and `--forget` to the drivers who do not work."""

from collections.abc import Collection
from difflib import get_close_matches

from fwdrev.model import Case, Rerun, Tour
from fwdrev.model.driver import drivers_called

from ..process.errors import Refusal


def driver_named(option: str, text: str, case: Case) -> str:
    """The id."""
    if not case.drivers:
        raise Refusal(f"{option} {text}: {case.date} has no named drivers. Lower the count in the fleet table instead.")
    found = [driver.id for driver in drivers_called(text, case.drivers)]
    if len(found) > 1:
        raise Refusal(f"{option} {text}: that could be {' or '.join(found)}. Give the id.")
    if not found:
        known = {f"{own.id} ({own.name})" if own.name else own.id for own in case.drivers}
        nearest = ", ".join(get_close_matches(text, known, n=5, cutoff=0))
        raise Refusal(f"{option} {text}: {case.date} has no driver of that id or name. The nearest are {nearest}.")
    return found[0]


def back_at_work(text: str, case: Case, off: Collection[str]) -> str | None:
    """Whom `--forget` means among those who were taken off. An id serves even once its row has gone."""
    if text in off:
        return text
    if any(driver.id in off for driver in drivers_called(text, case.drivers)):
        return driver_named("--forget", text, case)
    return None


def absent_driver(case: Case, rerun: Rerun, tour: Tour) -> str | None:
    """The name or id of the tour's driver, if that one is off or has been struck from the table."""
    name = next(truck.driver for truck in rerun.previous.trucks if truck.id == tour.truck)
    if (driver := case.driver_by_id.get(name or "")) is not None:
        return (driver.name or driver.id) if driver.off else None
    return name if (tour.site, tour.vehicle_type) in case.drivers_at_work else None
