"""For a fork server to import, so that none of its children has templates to compile."""

from pathlib import Path
from tempfile import TemporaryDirectory

from tests.ledger.publishing import publish, simple_day

with TemporaryDirectory() as scratch:
    publish(Path(scratch), *simple_day())
