"""What is still to do for someone who has not acted on the revisions before the last.

Each list compares an older revision with the newest, so it never repeats an instruction that has been overtaken.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ...model import Case, Plan, Site
from .alert import Alert
from .changes import Changes, compare, day_before
from .day import Day
from .settlement import Settlement
from .tour_sheet import TourSheet

T = TypeVar("T")
Earlier = tuple[Plan, Callable[[], Case | None]]  # a revision, and a way to read its inputs

_MOST_RECENT = 3  # and the day's first, which covers those between: each takes a reading of its inputs


@dataclass(frozen=True, slots=True, kw_only=True)
class Arrears:
    since: int  # the revision that the reader last acted on
    calls: list[Alert]
    loads: list[Alert]
    tours_to_reprint: list[TourSheet]
    sites_to_reprint: list[Site]
    notes_to_reprint: list[TourSheet]
    forms_to_reprint: dict[int, Settlement]
    withdrawn: list[TourSheet]

    @property
    def has_paper(self) -> bool:
        reprints = self.tours_to_reprint, self.sites_to_reprint, self.notes_to_reprint, self.forms_to_reprint
        return any((*reprints, self.withdrawn))


def arrears(case: Case, day: Day, changes: Changes, earlier: Sequence[Earlier]) -> Iterator[Arrears]:
    """The most recent first, each without what stands above it. `earlier` ends before the revision of `changes`."""
    said = set[object]()

    def unsaid(entries: list[T], key: Callable[[T], object]) -> list[T]:
        new = [entry for entry in entries if key(entry) not in said]
        said.update(map(key, new))
        return new

    def rest(own: Changes) -> Arrears:
        return Arrears(
            since=own.before.plan.revision,
            calls=unsaid(own.all_calls, lambda call: call),
            loads=unsaid(own.all_loads, lambda load: load),
            tours_to_reprint=unsaid(own.tours_to_reprint, lambda sheet: ("tour", sheet.tour.id)),
            sites_to_reprint=unsaid(own.sites_to_reprint, lambda site: ("site", site.id)),
            notes_to_reprint=unsaid(own.notes_to_reprint, lambda sheet: ("notes", sheet.tour.id)),
            forms_to_reprint=dict(unsaid([*own.forms_to_reprint.items()], lambda form: ("form", form[0]))),
            withdrawn=unsaid(own.withdrawn, lambda sheet: ("tour", sheet.tour.id)),
        )

    rest(changes)
    for plan, read_inputs in reversed([*earlier[:1], *earlier[1:][-_MOST_RECENT:]]):
        own = rest(compare(day_before(case, plan, read_inputs()), day))
        if own.calls or own.loads or own.has_paper:
            yield own
