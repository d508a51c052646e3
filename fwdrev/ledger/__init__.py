"""Revisions, closings, publishing and history."""

from .archive import Archive, Unfinished, finish_interrupted, next_revisions, open_archive
from .database import LedgerError
from .empties import with_empties_held
from .grounds import Grounds, commands_from
from .history import History, read_history
from .layout import closing_file, is_inside_a_revision, revision_folder
from .published import PublishedIn, newest_revisions, orders_of
from .queries import (
    BacklogSize,
    Revision,
    backlog_before,
    backlog_size,
    carried_stocks,
    closed_days,
    inputs_behind_backlog,
    latest_closing,
    latest_revision,
    repeated_orders_day,
    revisions_before,
    stale_days,
)
from .room_step import check_room_step
from .usual_drivers import with_learnt_drivers

__all__ = [
    "Archive",
    "BacklogSize",
    "Grounds",
    "History",
    "LedgerError",
    "PublishedIn",
    "Revision",
    "Unfinished",
    "backlog_before",
    "backlog_size",
    "carried_stocks",
    "check_room_step",
    "closed_days",
    "closing_file",
    "commands_from",
    "finish_interrupted",
    "inputs_behind_backlog",
    "is_inside_a_revision",
    "latest_closing",
    "latest_revision",
    "newest_revisions",
    "next_revisions",
    "open_archive",
    "orders_of",
    "read_history",
    "repeated_orders_day",
    "revision_folder",
    "revisions_before",
    "stale_days",
    "with_empties_held",
    "with_learnt_drivers",
]
