"""HTML and Excel 2003's XML, under the name .xls."""

import pytest

from tests.ingest.cases import deliveries, only_problem, read

HEADER = "<tr><th>customer<th>quantity"


def put(folder, text, name="orders.xls"):
    (folder / name).write_text(text)
    return folder


def worksheet(name, *rows, options="", hidden="0"):
    cells = ("".join(f'<Cell><Data ss:Type="String">{cell}</Data></Cell>' for cell in row.split()) for row in rows)
    *first, last = cells
    body = "".join(f'<Row ss:Hidden="0">{row}</Row>' for row in first) + f'<Row ss:Hidden="{hidden}">{last}</Row>'
    options = f"<WorksheetOptions><Visible>{options}</Visible></WorksheetOptions>"
    return f'<Worksheet ss:Name="{name}"><Table>{body}</Table>{options}</Worksheet>'


def workbook(*sheets):
    return f'<?xml version="1.0"?><Workbook>{"".join(sheets)}</Workbook>'


def test_a_table_inside_a_cell_is_its_text(tmp_path):
    inner = "<table><tr><td>Back<td><table><tr><td>door</table></table>"
    rows = (
        f"<tr><th>id<th>notes<th>x<th>y<tr><td>007<td>{inner}<td>1<td>2<tr><td>7<td><td>3<td>1<tr><td>NA<td><td>9<td>1"
    )
    case = read(put(tmp_path, f"<table>{rows}</table>", "customers.xls"), customers=None)
    assert [(row.notes, row.x) for row in case.customers] == [("Back door", 1), ("", 3), ("", 9)]


@pytest.mark.parametrize("end", ["</td></tr></table>", ""])
def test_a_table_may_be_framed_by_another(tmp_path, end):
    put(tmp_path, f"<table><tr><td><table>{HEADER}<tr><td>7<td>2</table>{end}")
    assert deliveries(read(tmp_path, orders=None)) == {"7": 2}


def test_a_page_cut_short_after_an_inner_table_is_refused(tmp_path):
    put(tmp_path, f"<table>{HEADER}<tr><td>7<td><table><tr><td>2</table>")
    assert only_problem(tmp_path, orders=None).unfinished


@pytest.mark.parametrize(
    "rest",
    [
        "<td><table><tr><td>x<tr><td>NA<td>3</table></html>",
        "</tr><table><tr><td>NA<td>3</table>",
        "<td><table><tr><td>x<tr><td>NA<td>3<td>y</table></table>",
    ],
)
def test_a_table_that_is_never_closed_draws_a_warning(tmp_path, rest):
    warning = read(put(tmp_path, f"<table>{HEADER}<tr><td>7<td>2{rest}"), orders=None).warnings[0]
    assert warning.startswith("orders.xls: has a table that is not closed")


def test_cells_without_a_row_make_one_and_scripts_are_no_text(tmp_path):
    put(tmp_path, f"<table>{HEADER}</tr><td>7<td>2<script>0</script></tr><td>NA<td>3</table>")
    assert deliveries(read(tmp_path, orders=None)) == {"7": 2, "NA": 3}


STYLE = (
    "<style>@media print {.a {color: red} .shown {display: none}} p, tr.gone {display:none} #x {display: none}</style>"
)
STARTS = [
    *("<tr hidden>", '<tr hidden="hidden">', '<tr style="color:red; DISPLAY: none">', '<tr class="odd gone">'),
    *('<tr id="x">', '<tbody style="visibility:collapse"><tr>'),
]


@pytest.mark.parametrize(
    "page",
    [
        *(f"{STYLE}<table>{HEADER}<tr class=shown><td>7<td>2{start}<td>NA<td>3</table>" for start in STARTS),
        workbook(worksheet("A", "customer quantity", "7 2", "NA 3", hidden="1")),
    ],
    ids=[*STARTS, "xml"],
)
def test_a_hidden_row_is_named_or_skipped(tmp_path, page):
    (warning,) = read(put(tmp_path, page), orders=None).warnings
    assert warning.startswith("orders.xls, row 3: is hidden")
    assert deliveries(read(tmp_path, orders=None, settings='[tables.orders]\nhidden_rows = "skip"')) == {"7": 2}


OLD, NEW = f"{HEADER}<tr><td>NA<td>3</table>", f"<table>{HEADER}<tr><td>7<td>2</table>"
HIDDEN_SHEET = worksheet("Orders", "customer quantity", "NA 3", options="SheetHidden")


@pytest.mark.parametrize(
    "page",
    [
        f'<table style="display:none">{OLD}{NEW}',
        f"<div hidden><div></div><table>{OLD}</div>{NEW}",
        workbook(HIDDEN_SHEET, worksheet("Today", "customer quantity", "7 2", options="SheetVisible")),
    ],
    ids=["table", "box", "xml"],
)
def test_a_hidden_sheet_is_passed_over(tmp_path, page):
    case = read(put(tmp_path, page), orders=None)
    assert (deliveries(case), case.warnings) == ({"7": 2}, ())


@pytest.mark.parametrize("name", ["orders.xls", "book.xls"])
def test_a_case_that_depends_on_a_hidden_sheet_is_still_read(tmp_path, name):
    case = read(put(tmp_path, workbook(worksheet("Notes", "Hello"), HIDDEN_SHEET), name), orders=None)
    assert deliveries(case) == {"NA": 3}
    assert ['only on the hidden sheet "Orders"' in warning for warning in case.warnings] == [True]


@pytest.mark.parametrize(("more", "is_warned_of"), [("<tr><td>NA<td>3", True), ("<tr><td>Printed today", False)])
def test_a_second_page_without_a_header_is_not_lost_in_silence(tmp_path, more, is_warned_of):
    case = read(put(tmp_path, f"<table>{HEADER}<tr><td>7<td>5</table><p>2<table>{more}</table>"), orders=None)
    assert ['"Table 2", which is not read' in warning for warning in case.warnings] == [True] * is_warned_of


@pytest.mark.parametrize(("other", "rows"), [("0", ["row 2", "row 3"]), ("20", [])])
def test_formulas_that_are_all_0_were_never_calculated(tmp_path, other, rows):
    sheet = worksheet("S", "customer quantity", "007 0", f"7 {other}")
    put(tmp_path, workbook(sheet.replace("7</Data></Cell><Cell>", '7</Data></Cell><Cell ss:Formula="=2*5">')))
    assert [each.split(", ")[1] for each in read(tmp_path, orders=None).warnings if "never calculated" in each] == rows
