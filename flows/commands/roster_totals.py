"""What `check` says of the drivers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fwdrev.ingest.faults.problems import quoted
from fwdrev.model import Case

_MOST_NAMED = 12


@dataclass(frozen=True)
class Crew:
    site: str
    type: str | None
    trucks: int | None  # None: one for each driver
    at_work: list[str] | None  # None: these trucks run without named drivers
    off: list[str]


@dataclass(frozen=True)
class Roster:
    at_work: int
    off: int
    crews: list[Crew]
    stated: int  # of the day's customers, those whose usual driver the table names
    learnt: dict[str, str]  # those whose usual driver is learnt, and who it is
    usual_is_off: int  # of both
    learns: bool


def roster_of(case: Case) -> Roster | None:
    if not case.drivers:
        return None
    crews = []
    for truck in case.vehicle_types:
        crew = case.drivers_at_work.get(kind := (truck.site, truck.type))
        off = [driver.id for driver in case.drivers if driver.off and driver.kind == kind]
        if crew is not None or truck.count != 0:
            crews.append(Crew(*kind, truck.count, None if crew is None else [driver.id for driver in crew], off))
    regulars = [each for each in case.customers if each.driver and (each.deliver or each.collect)]
    return Roster(
        at_work=sum(not driver.off for driver in case.drivers),
        off=sum(driver.off for driver in case.drivers),
        crews=crews,
        stated=sum(not each.driver_is_learnt for each in regulars),
        learnt={each.id: each.driver for each in regulars if each.driver_is_learnt},
        usual_is_off=sum(case.usual_driver(each.id) is None for each in regulars),
        learns=case.settings.drivers.learn,
    )


def roster_lines(roster: Roster) -> Iterator[tuple[str, str]]:
    """Each with its label."""
    yield "drivers", f"{roster.at_work:,} at work, {roster.off:,} off"
    for crew in roster.crews:
        yield "", f"{' '.join(map(quoted, filter(None, (crew.site, crew.type))))}: {_crew(crew)}"
    if known := roster.stated + len(roster.learnt):
        away = f"; for {roster.usual_is_off:,}, that driver is not at work" * bool(roster.usual_is_off)
        yield "usual", f"{known:,} of the day's customers {'has' if known == 1 else 'have'} a usual driver{away}"
    if roster.learnt:
        rounds: dict[str, list[str]] = {}
        for customer, driver in roster.learnt.items():
            rounds.setdefault(driver, []).append(customer)
        yield "learnt", f"{len(roster.learnt):,} of those, from earlier days"
        yield from (("", f"{quoted(driver)}: {_named(rounds[driver])}") for driver in sorted(rounds))
    elif roster.learns:
        yield "learnt", "nothing for the day's customers"


def _crew(crew: Crew) -> str:
    if crew.at_work is None:
        return "no named drivers"
    spare = 0 if crew.trucks is None else crew.trucks - len(crew.at_work)
    lack = f", {spare:,} without a driver" if spare > 0 else ""
    trucks = f"; {crew.trucks:,} {'truck' if crew.trucks == 1 else 'trucks'}{lack}" if spare else ""
    return f"{len(crew.at_work):,} at work{trucks}" + (f"; off: {_named(crew.off)}" if crew.off else "")


def _named(ids: Sequence[str]) -> str:
    more = f", and {len(ids) - _MOST_NAMED:,} more" if len(ids) > _MOST_NAMED else ""
    return ", ".join(map(quoted, ids[:_MOST_NAMED])) + more
