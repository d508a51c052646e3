"""A truck's day, as its driver and its site see it."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...model.truck_figures import BreakTaken, TruckDay
from ..wording import Words
from .tour_sheet import TourSheet

_MOST_TOURS_SHOWN = 5
_TOLERANCE_MIN = 1e-3


@dataclass(frozen=True, slots=True)
class TruckSheet:
    day: TruckDay
    tours: list[TourSheet]

    def number_of(self, sheet: TourSheet) -> int:
        return [each.tour.id for each in self.tours].index(sheet.tour.id) + 1

    def after(self, sheet: TourSheet) -> TourSheet | None:
        return next(iter(self.tours[self.number_of(sheet) :]), None)

    def break_on(self, sheet: TourSheet) -> BreakTaken | None:
        """The break, if it is taken on this tour or at the site straight after it."""
        return self.day.rest if self.day.rest and self.day.rest.tour == sheet.tour.id else None

    def around(self, sheet: TourSheet) -> list[TourSheet]:
        """The tours that this one's page lists. Its head repeats on every page, so it cannot hold very many."""
        first = max(0, min(self.number_of(sheet) - 2, len(self.tours) - _MOST_TOURS_SHOWN))
        return self.tours[first : first + _MOST_TOURS_SHOWN]

    def outline(self, sheet: TourSheet) -> list[TourSheet | BreakTaken | int]:
        """The day in order, for this tour's page. A number stands for so many tours that are left out."""
        shown = {each.tour.id for each in self.around(sheet)}
        entries: list[TourSheet | BreakTaken | int] = []
        for each in self.tours:
            if each.tour.id in shown:
                entries.append(each)
            elif entries and isinstance(entries[-1], int):
                entries[-1] += 1
            else:
                entries.append(1)
            if rest := self.break_on(each):
                entries.append(rest)
        return entries

    def reload_after(self, sheet: TourSheet) -> tuple[float, float]:
        """From and until when, at the latest, the truck is reloaded for its next tour."""
        minutes, rest = self.day.rules.reload_min, self.break_on(sheet)
        end_min = self.tours[self.number_of(sheet)].tour.depart_min
        if rest and rest.place == "site" and rest.end_min > end_min - minutes + _TOLERANCE_MIN:
            end_min = rest.start_min
        return max(sheet.tour.return_min, end_min - minutes), end_min

    def reloads_before_break(self, sheet: TourSheet) -> bool:
        rest = self.break_on(sheet)
        return bool(
            rest and rest.place == "site" and self.after(sheet) and self.reload_after(sheet)[0] < rest.start_min
        )

    @property
    def reloads(self) -> Iterator[tuple[float, float]]:
        return map(self.reload_after, self.tours[:-1] if self.day.rules.reload_min else ())


def break_place(rest: BreakTaken, words: Words) -> str:
    return words(f"break_{rest.place}", tour=rest.tour, stop=rest.stop)
