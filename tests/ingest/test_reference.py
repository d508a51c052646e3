"""The manual lists every header and setting that is read."""

import re
from pathlib import Path

from fwdrev.ingest.lexicon.schema import ALL_SCHEMAS, SCHEMAS
from fwdrev.ingest.lexicon.weekdays import DAY_NAMES
from fwdrev.model import Settings

DOCS = Path(__file__).parents[2] / "docs"


def words(*pages):
    return {word for page in pages for word in re.findall(r"\w+", (DOCS / page).read_text("utf-8"))}


def test_every_header():
    columns = [column for schema in SCHEMAS.values() for column in schema.columns]
    headers = {name for column in columns for name in f"{column.name} {column.synonyms} {column.last_resorts}".split()}
    midweek = {name for name in headers if name.startswith(DAY_NAMES[1:])}  # the manual says "monday to sunday"
    assert headers - midweek - words("inputs.md", "formats.md") == set()


def test_every_header_of_the_actuals():
    own = [column for column in ALL_SCHEMAS["actuals"].columns if column.name not in SCHEMAS["orders"].names()]
    assert {name for column in own for name in f"{column.name} {column.synonyms}".split()} <= words("closing.md")


def test_every_setting():
    sections = Settings().model_dump()
    keys = {*sections, *(key for section in sections.values() for key in section)}
    assert keys - words("inputs.md", "places.md", "sheets.md", "operations.md", "cluster.md") == set()
