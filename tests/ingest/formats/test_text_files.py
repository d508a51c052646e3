import unicodedata

import pytest

from fwdrev.ingest import case_digest, read_case
from tests.ingest.cases import CLEAN, DAY, deliveries, only_problem, read, refusal, write

ORDERS = CLEAN["orders.csv"]
EXPECTED = {"007": 40, "7": 1250, "NA": 60}
NAMED = "id,x,y,name\n007,1,2,{}\n7,3,1,\nNA,9,-1,\n"

SPELLINGS = {
    "utf-8 mark": ORDERS.encode("utf-8-sig"),
    "utf-16": ORDERS.encode("utf-16"),
    "utf-16 without a mark": ORDERS.encode("utf-16-be"),
    "windows lines": ORDERS.replace("\n", "\r\n"),
    "doubled windows lines": ORDERS.replace("\n", "\r\r\n"),
    "mac lines": ORDERS.replace("\n", "\r"),
    "no last newline": ORDERS.strip(),
    "semicolons": ORDERS.replace(",", ";"),
    "tabs": ORDERS.replace(",", "\t"),
    "sep line": "sep=;\n" + ORDERS.replace(",", ";"),
    "title": "Orders, by customer; week 52\n\n" + ORDERS,
    "blank rows": ORDERS.replace("\n", "\n\n,\n"),
    "padding": ORDERS.replace(",", " ,\u00a0 "),
    "quotes": '"customer","quantity"\n"007","40"\n"7", "1,250"\n"NA","60"\n',
    "row numbers and a blank column": ",rep,customer,quantity\n0,,007,40\n1,,7,1250\n2,,NA,60\n",
    "spare delimiters": "customer,quantity\n007,40,\n7,1250,\nNA,60,\n",
    "headers in any case": ORDERS.replace("customer,quantity", " CUSTOMER ,Quantity"),
    "synonyms": ORDERS.replace("customer,quantity", "Customer ID,Qty"),
    "joined exports": "customer,quantity\n007,40\ncustomer,quantity\n7,1250\nNA,60\n",
    "ids kept as text for Excel": ORDERS.replace("007", '="007"'),
    "rows that add up": "customer,quantity\n007,15\n7,1250\nNA,60\n007,25\nNA,0\n",
}


@pytest.mark.parametrize("orders", SPELLINGS.values(), ids=SPELLINGS)
def test_an_ordinary_file_reads_like_a_clean_one(tmp_path, orders):
    case = read(tmp_path, orders=orders)
    assert deliveries(case) == EXPECTED
    assert case.warnings == ()


@pytest.mark.parametrize("name", ["orders.tsv", "orders.txt", "Orders.CSV"])
def test_other_file_names(tmp_path, name):
    write(tmp_path, orders=None).joinpath(name).write_text(ORDERS.replace(",", "\t"))
    assert deliveries(read_case(tmp_path, DAY)) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Almacén Núñez Paraná", "cp1252"),
        ("Almacén Núñez Paraná", "mac_roman"),
        ("Santo Tomé", "mac_roman"),
        ("Paraná", "mac_roman"),
        ("Peña", "mac_roman"),
        ("L’Étoile – Café", "cp1252"),
        ("Müller Bräu", "cp1252"),
        ("Müller Bräu", "mac_roman"),
        ("Almacén Núñez", "cp850"),
        ("Łódź Żabka", "cp1250"),
        ("Пивная Волга", "cp1251"),
    ],
)
def test_a_code_page_is_recognised_and_named(tmp_path, name, encoding):
    case = read(tmp_path, customers=NAMED.format(name).encode(encoding))
    assert case.customer_by_id["007"].name == name
    assert f"read as {encoding}" in case.warnings[0]


def test_the_encoding_setting_ends_the_guessing_but_spares_utf8(tmp_path):
    sites = "id,kind,x,y,name\nP,plant,0,0,Plzeň\nD,depot,10,0,\n"
    customers = NAMED.format("Plzeň").encode("cp1250")
    case = read(tmp_path, sites=sites, customers=customers, settings='[input]\nencoding = "cp1250"')
    assert (case.customer_by_id["007"].name, case.site_by_id["P"].name, case.warnings) == ("Plzeň", "Plzeň", ())


def test_ids_match_across_accent_forms_and_encodings(tmp_path):
    orders = unicodedata.normalize("NFD", "customer,quantity\nJosé,5\n")
    assert deliveries(read(tmp_path, customers="id,x,y\nJosé,1,1\n".encode("cp1252"), orders=orders)) == {"José": 5}


def test_one_bad_byte_does_not_garble_a_utf8_file(tmp_path):
    problem = only_problem(tmp_path, customers=NAMED.format("Núñez").encode().replace(b"3,1,", b"3,1,\xe9"))
    assert (problem.row, "mixes encodings" in problem.cause) == (3, True)


@pytest.mark.parametrize("quote", ["", '"'])
def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path, quote):
    orders = f"sep=,\nOrders\n\ncustomer,quantity\n{quote}007{quote},40\n\n7,x\n"
    problem = only_problem(tmp_path, orders=orders)
    assert (problem.file, problem.row, problem.column, problem.value) == ("orders.csv", 6, "quantity", "x")


def test_a_cell_of_several_lines_is_one_row(tmp_path):
    customers = 'id,x,y,notes\n007,1,2,"Ring,\r\nthen wait"\n7,3,1,"El Toro" bar\nNA,9,{},\n'
    assert only_problem(tmp_path, customers=customers.format("?")).row == 4
    assert read(tmp_path, customers=customers.format(1)).customer_by_id["007"].notes == "Ring,\nthen wait"


def test_an_open_quote_cannot_swallow_rows(tmp_path):
    problem = only_problem(tmp_path, orders='customer,quantity,note\n007,40,"urgent\n7,1250,\nNA,60,\n')
    assert (problem.row, "never closed" in problem.cause) == (2, True)


def test_an_unquoted_thousands_comma_is_noticed(tmp_path):
    assert only_problem(tmp_path, orders="customer,quantity\n7,1,250\n").row == 2
    assert "row 3" in read(tmp_path, orders="customer,quantity,memo\n007,40,\n7,1,250,\n").warnings[0]


def test_too_many_cells_matter_only_in_a_row_that_the_day_uses(tmp_path):
    orders = "date,customer,quantity\n2026-12-22,7,5\n2026-12-21,7,1,250\n"
    customers = "id,x,y,name\n7,1,1,Inn\n8,2,2,Smith, Sons\n"
    case = read(tmp_path, orders=orders, customers=customers)
    assert (deliveries(case), [warning[:33] for warning in case.warnings]) == (
        {"7": 5},
        ["customers.csv, row 3: has 5 cells"],
    )
    assert only_problem(tmp_path, orders=orders + "2026-12-22,8,1\n", customers=customers).row == 3


def test_a_total_row_is_left_out_with_a_warning(tmp_path):
    case = read(tmp_path, orders=ORDERS + "Total,1350\n")
    assert deliveries(case) == EXPECTED
    assert "total" in case.warnings[0]


def test_row_order_does_not_matter(tmp_path):
    turned = {name[:-4]: "\n".join([text.split()[0], *text.split()[:0:-1]]) for name, text in CLEAN.items()}
    first, second = read(tmp_path / "a"), read(tmp_path / "b", **turned)
    assert (first.sites, first.customers, first.stocks) == (second.sites, second.customers, second.stocks)
    assert case_digest(first) == case_digest(second)


@pytest.mark.parametrize(
    ("orders", "unfinished"),
    [(None, True), ("", True), ("customer,quantity\n007,40\n7", True), ("customer,quantity\n007,-4\n", False)],
)
def test_only_a_missing_or_cut_file_is_worth_waiting_for(tmp_path, orders, unfinished):
    assert refusal(tmp_path, orders=orders).may_be_unfinished is unfinished


@pytest.mark.parametrize(
    "orders",
    [
        'customer,quantity,memo\n007,40,"side door\n7,1250,ok\nNA,60,hatch is 30"\n',
        'memo;customer;quantity\n"side door;007;40\n\nok;7;1250\nhatch is 30";NA;60\n',
        'customer,quantity,memo,rep\n007,40,"side door,Ana\n7,1250,30",Luis\nNA,60,"a, b",Ana\n',
    ],
)
def test_two_stray_quotes_do_not_swallow_the_rows_between(tmp_path, orders):
    case = read(tmp_path, orders=orders)
    assert deliveries(case) == EXPECTED
    assert case.warnings[0].startswith("orders.csv, row 2: has a quotation mark")


def test_short_rows_keep_their_places(tmp_path):
    orders = 'customer,quantity,memo\n007,40\n\n7,1250,"a\nb"\nNA,x\nNA,60\nNA,y,\n'
    assert [(problem.row, problem.value) for problem in refusal(tmp_path, orders=orders).problems] == [
        (5, "x"),
        (7, "y"),
    ]


def test_a_note_that_only_looks_like_rows_stays_a_note(tmp_path):
    case = read(tmp_path, orders='customer,quantity,memo\n007,40,"Ring\nfloor 2, door 3, left"\n7,1250,\nNA,60,\n')
    assert (deliveries(case), "look like rows" in case.warnings[0]) == (EXPECTED, True)
