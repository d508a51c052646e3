"""Each parser under seeded damage. FWDREV_FUZZ=2000 makes it a long run."""

import csv
import io
import json
import os
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest

from fwdrev.ingest import InputError, read_settings
from fwdrev.ingest.faults.problems import Findings
from fwdrev.ingest.formats.grid import HeaderSearch
from fwdrev.ingest.formats.headers import Headers
from fwdrev.ingest.formats.text_file import read_text_file
from fwdrev.ingest.formats.workbooks.workbook import Workbook
from fwdrev.ingest.lexicon.schema import SCHEMAS

ROUNDS = int(os.environ.get("FWDREV_FUZZ", "25"))
SEARCH = HeaderSearch([Headers(SCHEMAS["orders"], {})])
HEADER = ["customer", "notes", "quantity"]
SIGNS = [*"\"',;\t|\n\r\\<>&/{}[]:=# é\0", "\ud83c", "]]>", "<!--", "</table>", "<td>", '""', "1e999", "9" * 30, "null"]


def as_csv(rows, draw):
    text = io.StringIO()
    csv.writer(text, delimiter=draw.choice(",;\t|"), quoting=draw.choice([0, 1])).writerows([HEADER, *rows])
    return text.getvalue()


def as_json(rows, draw):
    records = [{"customer": {"id": name}, "lines": [{"notes": note, "quantity": units}]} for name, note, units in rows]
    return draw.choice([json.dumps(records), json.dumps({"a": records}, indent=1), "\n".join(map(json.dumps, records))])


def escaped(cell):
    return str(cell).replace("&", "&amp;").replace("<", "&lt;")


def as_html(rows, draw):
    frames = ["{}", "<b>{}</b>", "<div>{}</div>", "<table><tr><td>{}</td></tr></table>"]
    cells = ([draw.choice(frames).format(escaped(cell)) + draw.choice(["", "</td>"]) for cell in row] for row in rows)
    return "<table>" + "".join("<tr><td colspan=1>" + "<td>".join(row) for row in [HEADER, *cells]) + "</table>"


def as_xml(rows, _):
    cell = '<Cell ss:MergeDown="0"><Data ss:Type="String">{}</Data></Cell>'
    body = "".join(f"<Row>{''.join(cell.format(escaped(each)) for each in row)}</Row>" for row in [HEADER, *rows])
    return f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>{body}</Table></Worksheet></Workbook>'


WRITERS = [("csv", as_csv), ("json", as_json), ("xls", as_html), ("xls", as_xml)]


def some_rows(draw):
    signs = [sign for sign in SIGNS if sign not in ("\0", "\ud83c")]
    return [[f"c{k}", "".join(draw.choices(signs, k=draw.randrange(5))), k + 1] for k in range(draw.randint(2, 6))]


def damaged(content, draw):
    for _ in range(draw.randint(1, 3)):
        start = draw.randrange(len(content) + 1)
        end = start + draw.choice([0, 1, 1, 8, 40])
        sign = draw.choice(SIGNS).encode(errors="surrogatepass")
        content = content[:start] + draw.choice([sign, b"", draw.randbytes(1), content[start:end] * 2]) + content[end:]
    return content


def grid_of(path, content, findings):
    path.write_bytes(content)
    if path.suffix == ".csv":
        return read_text_file(path, path.name, SEARCH, None, findings)
    book = Workbook(path, path.name, None, findings)
    return book.grid(book.sheet_for("orders", SEARCH), path.name, SEARCH)


def orders_in(path, content, findings):
    table = grid_of(path, content, findings).table(SEARCH.tables[0], findings)
    return list(zip(table.text("customer"), table.text("quantity"), strict=True))


@pytest.mark.parametrize(("suffix", "write"), WRITERS)
def test_no_note_costs_a_row(tmp_path, suffix, write):
    for seed in range(ROUNDS):
        rows = some_rows(draw := random.Random(seed))
        found = orders_in(tmp_path / f"orders.{suffix}", write(rows, draw).encode(), Findings())
        assert found == [(name, str(units)) for name, _, units in rows], seed


@pytest.mark.parametrize(("suffix", "write"), WRITERS)
def test_damaged_text_is_refused_or_keeps_its_rows(tmp_path, suffix, write):
    """A row that the damage spared is there, or something is said."""
    outcomes = set()
    for seed in range(ROUNDS):
        draw, findings = random.Random(seed), Findings()
        content = damaged(write([[f"c{k}", "-" * 50, k + 1] for k in range(12)], draw).encode(), draw)
        try:
            found = orders_in(tmp_path / f"orders.{suffix}", content, findings)
            assert findings.warnings or len(found) >= 9, seed
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert "read" in outcomes


def as_json_list(rows, _):
    return json.dumps([dict(zip(HEADER, row, strict=True)) for row in rows])


@pytest.mark.parametrize(("suffix", "write"), [*WRITERS[2:], ("json", as_json_list)])
def test_a_file_that_marks_its_end_is_never_read_in_part(tmp_path, suffix, write):
    for seed in range(ROUNDS):
        rows = some_rows(draw := random.Random(seed))
        content = write(rows, draw).encode()
        with suppress(InputError):
            found = orders_in(tmp_path / f"orders.{suffix}", content[: draw.randrange(len(content))], Findings())
            assert len(found) == len(rows), seed


def an_xlsx():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [HEADER, ["a", "#N/A", 1], ["b", None, "=C2"], ["c", "x", 3.5]]:
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.active.row_dimensions[4].hidden = True
    book.save(content)
    return content


@pytest.mark.parametrize("suffix", ["xlsx", "xlsb", "ods"])
def test_a_damaged_member_of_a_workbook_is_read_or_refused(tmp_path, suffix):
    with zipfile.ZipFile(an_xlsx() if suffix == "xlsx" else Path(__file__).parent / f"books/book.{suffix}") as book:
        members = {name: book.read(name) for name in book.namelist()}
    targets, refusals = [name for name in members if re.search("content|workbook|sheet|Strings", name)], 0
    for seed in range(ROUNDS):
        target, content = (draw := random.Random(seed)).choice(targets), io.BytesIO()
        with zipfile.ZipFile(content, "w") as book:
            for name, member in members.items():
                book.writestr(name, damaged(member, draw) if name == target else member)
        try:
            orders_in(tmp_path / f"orders.{suffix}", content.getvalue(), Findings())
        except InputError:
            refusals += 1
    assert 0 < refusals < ROUNDS


SETTINGS = b"""[day]\nstart = "06:00"\ntimezone = "Europe/Madrid"\n[vehicle]\ncapacity = 12.5\n[input]\nroom_step = 0.5
encoding = "cp1252"\n[columns.orders]\nquantity = "Crates"\n[tables.orders]\nkeep = { kind = ["a", 1] }
join = { file = "heads.csv", on = "No" }\nadd = { date = "{Day}" }\n"""


def test_damaged_settings_are_read_or_refused(tmp_path):
    refusals = 0
    for seed in range(4 * ROUNDS):
        (tmp_path / "settings.toml").write_bytes(damaged(SETTINGS, random.Random(seed)))
        try:
            read_settings(tmp_path)
        except InputError:
            refusals += 1
    assert 0 < refusals < 4 * ROUNDS
