"""Release 0.1.0 wrote north/plans, the history files and both lists. None of them is ever regenerated or edited.

It planned 2091-03-05, replanned it with --now 07:00 after an order grew, and planned 2091-03-06 on carried stock.
"""

import shutil
from pathlib import Path

import pytest

from tests.flows.conftest import fwdrev  # noqa: F401  (a fixture)


@pytest.fixture
def north(tmp_path):
    return Path(shutil.copytree(Path(__file__).parent / "north", tmp_path / "north"))
