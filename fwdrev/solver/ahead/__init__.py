"""The days ahead: which open orders go today, what the sites should close with, and what is then to come.

It sits above the search, which stays that of one day. See docs/days-ahead.md.
"""

from .week_in_view import Onlooker, plan_with_week

__all__ = ["Onlooker", "plan_with_week"]
