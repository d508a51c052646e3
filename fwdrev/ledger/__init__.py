"""Revisions, closings, publishing and history."""

from .archive import Archive, finish_interrupted, open_archive
from .database import LedgerError
from .history import History, read_history
from .layout import closing_file, is_inside_a_revision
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
    stale_days,
)

__all__ = [
    "Archive",
    "BacklogSize",
    "History",
    "LedgerError",
    "Revision",
    "backlog_before",
    "backlog_size",
    "carried_stocks",
    "closed_days",
    "closing_file",
    "finish_interrupted",
    "inputs_behind_backlog",
    "is_inside_a_revision",
    "latest_closing",
    "latest_revision",
    "open_archive",
    "read_history",
    "repeated_orders_day",
    "stale_days",
]
