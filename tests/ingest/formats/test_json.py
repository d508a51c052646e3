import json

import pytest

from tests.ingest.cases import deliveries, only_problem, read

WANTED = {"007": 40, "7": 1250, "NA": 60}
FLAT = [{"customer": "007", "quantity": 40.0}, {"quantity": 1250, "customer": 7}, {"customer": "NA", "quantity": "60"}]
INNER = [{"customer": {"id": name}, "load": {"quantity": units}} for name, units in WANTED.items()]
LINED = [{"customer": name, "lines": [{"quantity": 1}, {"quantity": units - 1}]} for name, units in WANTED.items()]
ROUTED = [{"stops": LINED[:2]}, {"stops": LINED[2:]}]


def lines(records):
    return "".join(json.dumps(record) + "\r\n" for record in records)


def put(folder, name, content):
    (folder / name).write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
    return folder


@pytest.mark.parametrize("records", [FLAT, INNER, LINED, ROUTED], ids=["flat", "inner", "lined", "routed"])
@pytest.mark.parametrize(
    ("name", "spelt"),
    [
        ("orders.json", lambda records: "\ufeff" + json.dumps(records, indent=2)),
        ("orders.json", lambda records: {"data": {"items": records}, "links": [{"rel": "self"}], "errors": []}),
        ("orders.json", lambda records: json.dumps(records[:1]) + json.dumps(records[1:])),
        ("orders.json", lines),
        ("Orders.JSONL", lines),
        ("orders.ndjson", lambda records: "\n" + lines(records).strip()),
    ],
    ids=["list", "wrapped", "pages", "lines named json", "jsonl", "ndjson"],
)
def test_records_nested_or_not(tmp_path, records, name, spelt):
    case = read(put(tmp_path, name, spelt(records)), orders=None)
    assert (deliveries(case), case.warnings) == (WANTED, ())


def test_one_file_holds_several_tables(tmp_path):
    put(tmp_path, "day.json", {"returns": [{"customer": 7, "quantity": 3}], "orders": FLAT})
    case = read(tmp_path, orders=None, settings='[tables]\norders.file = "day.json"\nreturns.file = "day.json"')
    assert (deliveries(case), sum(row.collect for row in case.customers)) == (WANTED, 3)


def test_of_two_lists_that_fit_neither_is_guessed(tmp_path):
    put(tmp_path, "orders.json", {"open": FLAT, "done": FLAT[:1]})
    assert '"open", "done"' in only_problem(tmp_path, orders=None).cause
    assert deliveries(read(tmp_path, orders=None, settings='[tables.orders]\nsheet = "done"')) == {"007": 40}


def test_a_fault_in_lists_that_are_one_table_names_its_record(tmp_path):
    put(tmp_path, "orders.json", {"north": FLAT, "south": [FLAT[0], {"customer": 7, "quantity": "x"}]})
    assert only_problem(tmp_path, orders=None, settings='[tables.orders]\nsheet = "*th"').row == 2


def test_two_inner_lists_are_told_apart_by_their_paths(tmp_path):
    put(tmp_path, "orders.json", [{"customer": 7, "out": [{"quantity": 2}] * 2, "back": [{"quantity": 1}] * 3}])
    assert '"out.quantity", "back.quantity"' in only_problem(tmp_path, orders=None).cause
    settings = '[tables.returns]\nfile = "orders.json"\n[columns]\n'
    settings += 'orders.quantity = "out.quantity"\nreturns.quantity = "back.quantity"'
    shop = read(tmp_path, orders=None, settings=settings).customers[1]
    assert (shop.deliver, shop.collect) == (4, 3)


def test_a_figure_of_the_order_is_not_multiplied_by_its_lines(tmp_path):
    put(tmp_path, "orders.json", [LINED[0] | {"empties": 5, "amount_due": 9.5}, LINED[1]])
    case = read(tmp_path, orders=None)
    assert [(row.deliver, row.collect) for row in case.customers] == [(40, 5), (1250, 0), (0, 0)]
    assert case.customers[0].bill.amount_due == 9.5
    assert ["counts once" in warning for warning in case.warnings] == [True, True]


def test_what_is_not_used_is_reported(tmp_path):
    put(tmp_path, "orders.json", {"date": "2026-12-23", "rows": [FLAT[0] | {"calls": [{"by": "Ana"}, {"by": "Bo"}]}]})
    case = read(tmp_path, orders=None)
    assert deliveries(case) == {"007": 40}
    assert case.warnings[0].startswith('orders.json: "calls", "file.date" are not used')


def test_values_keep_their_meaning(tmp_path):
    shop = {"id": 10**20 + 1, "name": "Peña \ud83c", "at": {"x": 1.234, "y": 2}, "phone": None}
    put(tmp_path, "customers.json", [shop])
    orders = f"customer,quantity\n{10**20 + 1},1\n"
    (shop,) = read(tmp_path, customers=None, orders=orders, settings='[input]\ndecimal = ","').customers
    assert (shop.name, shop.x, shop.phone) == ("Peña \N{REPLACEMENT CHARACTER}", 1.234, "")


def test_geojson_has_the_longitude_first(tmp_path):
    shop = {"type": "Feature", "properties": {"id": 7}, "geometry": {"type": "Point", "coordinates": [11.5, 11.25]}}
    put(tmp_path, "customers.json", {"type": "FeatureCollection", "features": [shop]})
    sites = "id,kind,lat,lon\nP,plant,11,11\nD,depot,11.1,11\n"
    case = read(tmp_path, customers=None, sites=sites, orders="customer,quantity\n7,1\n")
    assert [(row.lat, row.lon) for row in case.customers] == [(11.25, 11.5)]


@pytest.mark.parametrize("content", ["[]", '{"returns": []}'])
def test_a_list_may_be_empty(tmp_path, content):
    case = read(put(tmp_path, "returns.json", content))
    assert (deliveries(case), case.warnings) == (WANTED, ())


@pytest.mark.parametrize(
    ("content", "message", "unfinished"),
    [
        ([*LINED, {"customer": 7, "lines": [{"quantity": "x"}]}], 'orders.json, row 4, column quantity: "x"', False),
        ([*LINED, {"customer": 7, "lines": []}], "orders.json, row 4, column quantity: is blank", False),
        (lines(FLAT) + "\n5", "orders.json, row 5: is not a record", False),
        (lines(FLAT)[:-9], "orders.json, line 3: is not whole JSON", True),
        ("[\n{'customer': 7}]", "orders.json, line 2: is not valid JSON", False),
        ('[{"customer": 7, "quantity": 1, "quantity": 2}]', 'orders.json: has a record with the key "quantity"', False),
        ("[" * 100_000, "orders.json, line 1: is nested too deeply", False),
        ([{str(k): 1} for k in range(1001)], "orders.json: has more than the limit of 1,000", False),
        (" ", "orders.json: is empty", True),
    ],
    ids=["value", "no lines", "no record", "cut", "syntax", "doubled key", "deep", "wide", "empty"],
)
def test_a_fault_is_named_with_its_place(tmp_path, content, message, unfinished):
    problem = only_problem(put(tmp_path, "orders.json", content), orders=None)
    assert (str(problem)[: len(message)], problem.unfinished) == (message, unfinished)


@pytest.mark.parametrize("name", ["orders.csv", "orders.xls"])
def test_a_case_that_passed_over_json_still_does(tmp_path, name):
    put(put(tmp_path, name, "customer,quantity\n7,1\n"), "orders.json", FLAT)
    case = read(tmp_path, orders=None)
    assert (deliveries(case), case.warnings) == ({"7": 1}, (f"orders.json: is not read, because {name} is there.",))
