"""The script from which a revision's pages, which never change, learn what has become of their day."""

from ..model import Settings
from ..model.day_status import DayStatus
from .printing.pages import Pages
from .wording import Words


def render_status(settings: Settings, status: DayStatus) -> str:
    return str(Pages(None, t=Words(settings)).render("status.js", status=status))
