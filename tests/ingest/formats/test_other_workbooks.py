"""The files in books/ hold one case: a sheet for each table, with a title, merged dates, a hidden row and an #N/A."""

import io
import random
import struct
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

from fwdrev.ingest import InputError, read_case, table_files
from fwdrev.ingest.faults import limits
from tests.ingest.cases import CLEAN, DAY, deliveries, only_problem, read, write

BOOKS = Path(__file__).parent / "books"
FORMATS = ["xls", "xlsb", "ods"]


def book_case(folder, suffix, content=None, settings=None):
    (folder / f"book.{suffix}").write_bytes(content or (BOOKS / f"book.{suffix}").read_bytes())
    if settings:
        (folder / "settings.toml").write_text(settings)
    return read_case(folder, DAY)


def repacked(suffix, member, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(BOOKS / f"book.{suffix}") as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return packed.getvalue()


@pytest.mark.parametrize("suffix", FORMATS)
def test_one_workbook_is_a_whole_case(tmp_path, suffix):
    case = book_case(tmp_path, suffix, settings='[input]\ndecimal = ","')
    assert [(row.id, row.x, row.name, row.earliest_min, row.deliver) for row in case.customers] == [
        ("007", 1.234, "Peña", 120, 40),
        ("7", 3, "", None, 1250),
        ("NA", 9, "#N/A", None, 60),
    ]
    (warning,) = case.warnings
    assert warning.startswith(f"book.{suffix}, sheet Orders, row 5: is hidden")
    assert {path.name for path in table_files(tmp_path).values()} == {f"book.{suffix}"}


@pytest.mark.parametrize(("choice", "hidden"), [("skip", {}), ("read", {"NA": 60})])
def test_a_setting_settles_hidden_rows(tmp_path, choice, hidden):
    case = book_case(tmp_path, "ods", settings=f'[tables.orders]\nhidden_rows = "{choice}"')
    assert (deliveries(case), case.warnings) == ({"007": 40, "7": 1250} | hidden, ())


def test_a_tables_own_file_comes_before_its_sheet(tmp_path):
    (tmp_path / "orders.csv").write_text("customer,quantity\n7,1\n")
    assert deliveries(book_case(tmp_path, "xls")) == {"7": 1}


def test_a_case_that_passed_over_such_files_still_does(tmp_path):
    write(tmp_path)
    for name in ("orders.xls", "fleet.xls", "old.xls"):
        (tmp_path / name).write_bytes((BOOKS / "book.xls").read_bytes())
    case = read_case(tmp_path, DAY)
    assert (deliveries(case)["NA"], case.fleet) == (60, None)
    assert [warning.partition(":")[0] for warning in case.warnings] == ["orders.xls", "fleet.xls, row 1"]


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_cut_workbook_is_worth_waiting_for(tmp_path, suffix):
    with pytest.raises(InputError, match=f"book.{suffix}: is not a whole {suffix} workbook") as caught:
        book_case(tmp_path, suffix, (BOOKS / f"book.{suffix}").read_bytes()[:3000])
    assert caught.value.may_be_unfinished


@pytest.mark.parametrize(
    ("suffix", "member"), [("xls", None), ("xlsb", "xl/worksheets/sheet3.bin"), ("ods", "content.xml")]
)
def test_a_damaged_workbook_is_read_or_refused(tmp_path, suffix, member):
    draw, refusals = random.Random(0), 0

    def damaged(content):
        content = bytearray(content)
        for _ in range(3):
            content[draw.randrange(len(content))] = draw.randrange(256)
        return bytes(content)

    for _ in range(6):
        refusals += 1
        with suppress(InputError):
            book_case(
                tmp_path,
                suffix,
                repacked(suffix, member, damaged) if member else damaged((BOOKS / "book.xls").read_bytes()),
            )
            refusals -= 1
    assert refusals


ROW = (
    b'<table:table-row table:number-rows-repeated="%d">'
    b'<table:table-cell office:value-type="string" %s</table:table-cell></table:table-row>'
)
FAR_CELL = struct.pack("<BBI21x", 0, 25, 1_048_575) + struct.pack("<BBI12x", 5, 16, 16_383)


@pytest.mark.parametrize(
    ("suffix", "member", "before", "added"),
    [
        ("ods", "content.xml", b"</table:table>", ROW % (10**6, b'table:number-columns-repeated="1000">')),
        ("ods", "content.xml", b"</table:table>", ROW % (10**6, b"><text:p>" + b"x" * 1000 + b"</text:p>")),
        ("ods", "content.xml", b"</table:table>", ROW % (1, b'><text:p><text:s text:c="2000000000"/></text:p>')),
        ("xlsb", "xl/worksheets/sheet3.bin", b"\x92\x01\x00", FAR_CELL),
    ],
    ids=["cells", "texts", "spaces", "corner"],
)
def test_a_small_file_that_unpacks_to_a_huge_one(tmp_path, suffix, member, before, added):
    with pytest.raises(InputError, match=r"limit (of|is) 500 MB"):
        book_case(tmp_path, suffix, repacked(suffix, member, lambda old: old.replace(before, added + before, 1)))


def test_the_limit_holds_for_xls(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 5000)
    with pytest.raises(InputError, match="when unpacked, and the limit"):
        book_case(tmp_path, "xls")


PAGE = """<html><body><table><tr><td colspan=3>Orders<tr><th>date<th>customer<th>quantity
<tr><td rowspan="2">2026-12-22<td><b>007</b><td>40<tr><td>7<td>1&#44;250<tr><td>2026-12-22<td>NA<td>60</table>"""
XML = """<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table><Row ss:Index="2">
<Cell ss:Index="2"><Data ss:Type="String">customer</Data></Cell>
<Cell><Data ss:Type="String">quantity</Data></Cell></Row>
{}</Table></Worksheet></Workbook>""".format(
    "".join(
        f'<Row><Cell/><Cell><Data ss:Type="String">{name}</Data></Cell>'
        f'<Cell><Data ss:Type="Number">{units}</Data></Cell></Row>'
        for name, units in (("007", "40.000"), ("7", 1250), ("NA", 60))
    )
)


@pytest.mark.parametrize(
    "content",
    [PAGE.encode(), XML.encode(), CLEAN["orders.csv"].replace(",", "\t").encode("utf-16")],
    ids=["html", "xml", "text"],
)
def test_what_programs_call_xls(tmp_path, content):
    (tmp_path / "orders.xls").write_bytes(content)
    case = read(tmp_path, orders=None)
    assert (deliveries(case), case.warnings) == ({"007": 40, "7": 1250, "NA": 60}, ())


def test_a_page_cut_short_is_refused(tmp_path):
    (tmp_path / "orders.xls").write_text(PAGE[:-30])
    assert only_problem(tmp_path, orders=None).unfinished
