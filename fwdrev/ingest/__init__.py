"""A case folder becomes a `Case`, or an `InputError` that lists every problem in it."""

from .faults.problems import InputError, Problem
from .reading.case_folder import has_date_column, input_files, read_case, table_files
from .reading.plan_file import read_plan
from .saving.case_files import case_digest, write_case
from .settings.settings_file import read_settings, unchecked_settings

__all__ = [
    "InputError",
    "Problem",
    "case_digest",
    "has_date_column",
    "input_files",
    "read_case",
    "read_plan",
    "read_settings",
    "table_files",
    "unchecked_settings",
    "write_case",
]
