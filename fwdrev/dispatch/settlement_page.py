"""The trucks' settlements, filled in from a closing."""

from ..model import Case, Plan
from ..model.closing import Closing
from ..model.settled import as_planned
from .printing.pages import Pages
from .sheets.day import Day
from .sheets.settlement import settlements
from .sheets.shortening import shortened


def render_settlement(case: Case, plan: Plan, closing: Closing) -> str:
    day = Day.to_print(as_planned(case, plan), plan)
    pages = Pages(None, day=day, plan=day.plan, report=day.case.settings.report, t=day.words, logo=None)
    return str(pages.render("settled.html", closing=closing, settlements=settlements(day, shortened(closing))))
