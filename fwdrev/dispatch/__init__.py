"""A plan as people read it: sheets in HTML and PDF, exports, and what changed since the last revision."""

from .front_page import render_front_page
from .revision import render, render_day_index
from .status import render_status
from .summary import changes_summary

__all__ = ["changes_summary", "render", "render_day_index", "render_front_page", "render_status"]
