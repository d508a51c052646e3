"""The layouts that a draft finds by itself."""

import json

import pytest
import xlsxwriter

from tests.ingest.cases import deliveries
from tests.ingest.drafting.drafts import drafted, rooms


def test_odd_headers_and_values_stay_text_in_the_settings(tmp_path):
    lines = 'customer,qty,x,y,"Status ""a""\n[day]\\"\na,1,1,1,"void\n[x]"\nb,2,1,1,ok\nb,4,1,1,\x1b[2J\n'
    assert [(row.id, row.deliver) for row in drafted(tmp_path, lines=lines).customers] == [("a", 0), ("b", 6)]


def test_two_columns_of_one_name_and_weights_by_the_line(tmp_path):
    lines = "Cliente,Material,Cantidad,Peso kg,Cliente\nLuis,A,2,35,7001\nLuis,B,1,40,7001\n"
    lines += "Luis,A,4,70,7002\nLuis,B,2,80,7002\n"
    case = drafted(tmp_path, ventas=lines, direcciones="Deudor,x,y\n7001,1,1\n7002,2,2\n")
    assert [(row.id, row.deliver, row.deliver_kg) for row in case.customers] == [("7001", 3, 75), ("7002", 6, 150)]


def test_a_list_of_nodes_with_its_depot_and_a_square_of_metres(tmp_path):
    nodes = "node,demand_kg\ndepot,0\nn1,10.5\nn2,20\n"
    case = drafted(tmp_path, nodes=nodes, m=",depot,n1,n2\ndepot,0,900,2500\nn1,900,0,1600\nn2,2500,1600,0\n")
    assert ([site.id for site in case.sites], rooms(case)) == (["depot"], {"n1": 10.5, "n2": 20})
    assert set(case.roads.km) == {0.9, 1.6, 2.5}


def test_a_report_with_subtotals_that_names_each_customer_once(tmp_path):
    report = "Open orders\n\nCustomer,x,y,Item,Qty\nTotal Oil,1,1,ale,4\n,,,lager,5\nTotal Total Oil,,,,9\n"
    case = drafted(tmp_path, report=report + "Inn,2,2,ale,1\n,,,lager,2\nTotal Inn,,,,3\n")
    assert [(row.id, row.deliver) for row in case.customers] == [("Inn", 3), ("Total Oil", 9)]


def test_padded_decimals_a_reason_for_cancelling_and_times_under_unknown_headers(tmp_path):
    lines = "Kunde\tx\ty\tText\tMenge\tOd\tDo\tAbsagegrund\nA\t1,5\t1\tHell\t4,000\t08:00\t10:00\t\n"
    lines += "A\t1,5\t1\tLeergut\t3,000-\t08:00\t10:00\t\nB\t2\t2\tHell\t9,000\t\t\tzu teuer\n"
    first, second = drafted(tmp_path, liste=lines).customers
    assert (first.deliver, first.collect, first.earliest_min, first.latest_min, second.deliver) == (4, 3, 120, 240, 0)
    assert 'Absagegrund = ["*"]' in (tmp_path / "settings.toml").read_text("utf-8")


def test_a_status_on_an_orders_first_line_holds_for_the_others(tmp_path):
    lines = "Customer,x,y,Status,SKU,Qty\nAnn,1,1,refunded,ale,1\n,,,,ipa,2\nBo,2,2,paid,ale,4\n,,,,ipa,8\n"
    assert [row.deliver for row in drafted(tmp_path, shop=lines).customers] == [0, 12]


@pytest.mark.parametrize(
    "files",
    [
        {"load": "Customer,x,y,Ale crates,Stout kegs\na,1,1,3,2\nb,2,2,,7\n"},
        {"load": "Kunde,x,y,Kisten,Fässer\na,1,1,3,2\nb,2,2,1,6\n"},
        {"informe": "Cliente,x,y,Artículo,Cajas\nRUTA 1,,,,\na,1,1,A,5\nb,2,2,A,7\nb,2,2,Flete,1\nSubtotal 1,,,,13\n"},
        {"week": "Account,x,y,Mon,Tue,Wed\na,1,1,9,5,\nb,2,2,,7,9\n"},
        {"week": "Account,x,y,12/21/2026,12/22/2026\na,1,1,9,5\nb,2,2,,7\n"},
        {
            "heads": "OrderID,CustomerID,x,y,Status\n1,a,1,1,open\n2,a,1,1,cancelled\n3,b,2,2,open\n",
            "details": "OrderID,SKU,Qty\n1,ale,3\n1,ipa,2\n2,ale,9\n3,ale,7\n",
        },
    ],
)
def test_other_layouts(tmp_path, files):
    case = drafted(tmp_path, **files)
    assert (deliveries(case), case.warnings) == ({"a": 5, "b": 7}, ())


def test_what_is_outstanding_comes_before_what_was_ordered(tmp_path):
    case = drafted(tmp_path, backlog="Customer,x,y,Qty ordered,Qty outstanding\na,1,1,9,5\nb,2,2,7,7\n")
    assert deliveries(case) == {"a": 5, "b": 7}
    assert ['"Qty ordered" is not used' in text for text in case.warnings] == [True]


@pytest.mark.parametrize(("names", "units"), [(["Ruta 1", "Ruta 2"], 3), (["Lunes", "Martes"], 2)])
def test_a_sheet_for_each_route_or_day(tmp_path, names, units):
    with xlsxwriter.Workbook(tmp_path / "reparto.xlsx") as book:
        for crates, sheet in enumerate(map(book.add_worksheet, names), 1):
            sheet.write_row("A1", ["Cliente", "x", "y", "Cajas"])
            sheet.write_row("A2", ["a", 1, 1, crates])
    assert deliveries(drafted(tmp_path)) == {"a": units}


@pytest.mark.parametrize("credit", ["(3)", "\N{MINUS SIGN}3"])
def test_empties_as_credits_in_any_spelling(tmp_path, credit):
    (customer,) = drafted(tmp_path, lines=f"Customer,x,y,Qty\na,1,1,5\na,1,1,{credit}\n").customers
    assert (customer.deliver, customer.collect) == (5, 3)


A, B = {"lat": 48.151, "lng": 11.582}, {"lat": 48.137, "lng": 11.601}
NESTED = [
    {"ref": 1, "customer": {"id": "a", "geo": A}, "lines": [{"sku": "ale", "qty": 3}, {"sku": "ipa", "qty": 2}]},
    {"ref": 2, "customer": {"id": "b", "geo": B}, "lines": [{"sku": "ale", "qty": 7}]},
]
FLAT = [{"recipientId": "a", **A, "parcels": 5}, {"recipientId": "b", **B, "parcels": 7}]
LISTS = {
    "vehicles": [{"plate": "M 1", "capacity": 40}],
    "shops": [{"id": "a", "location": A}, {"id": "b", "location": B}],
    "orders": [{"shop": "a", "load": {"crates": 5}}, {"shop": "b", "load": {"crates": 7}}],
}
POINTS = [
    {"type": "Feature", "geometry": {"type": "Point", "coordinates": [spot["lng"], spot["lat"]]}, "properties": row}
    for spot, row in ((A, {"name": "a", "demand": 5}), (B, {"name": "b", "demand": 7}))
]


@pytest.mark.parametrize(
    ("name", "documents"),
    [
        ("dump.json", [FLAT]),
        ("dump.json", [{"count": 2, "data": NESTED}]),
        ("dump.jsonl", NESTED),
        ("dump.json", [LISTS]),
        ("dump.json", [{"type": "FeatureCollection", "features": POINTS}]),
    ],
)
def test_records_in_json(tmp_path, name, documents):
    (tmp_path / name).write_text("\n".join(map(json.dumps, documents)))
    case = drafted(tmp_path)
    assert deliveries(case) == {"a": 5, "b": 7}
    assert [(each.lat, each.lon) for each in case.customers] == [(48.151, 11.582), (48.137, 11.601)]


def test_an_orders_number_is_offered_although_a_total_is_dropped_by_its_column(tmp_path):
    lines = "Auftrag;Auftragsart;Kunde;x;y;Menge\n501;TA;A;1;1;4\n501;TA;A;1;1;2\n502;TA;B;2;2;9\nSumme;;;;;15\n"
    assert [row.deliver for row in drafted(tmp_path, liste=lines).customers] == [6, 9]
    assert '# order_id = "Auftrag"' in (tmp_path / "settings.toml").read_text("utf-8")
