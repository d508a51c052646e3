"""Tables as companies export them."""

import pytest

from fwdrev.ingest.faults.problems import Findings
from fwdrev.ingest.formats.headers import Headers
from fwdrev.ingest.lexicon.schema import SCHEMAS
from tests.ingest.cases import CLEAN, deliveries, only_problem, read, refusal

CUSTOMER = "id name lat lon window_start window_end"
ORDER = "customer product quantity date"


@pytest.mark.parametrize(
    ("table", "columns", "headers"),
    [
        ("customers", CUSTOMER, "Account No|Name|GPS lat|GPS lon|Opening time|Closing time"),
        ("customers", CUSTOMER, "Código|Razón social|Latitud|Longitud|Hora desde|Hora hasta|Cliente"),
        ("customers", CUSTOMER, "Código do cliente|Nome|Latitude|Longitude|Início da janela|Fim da janela"),
        ("customers", CUSTOMER, "N° client|Nom|Latitude|Longitude|Heure de début|Heure de fin"),
        ("customers", CUSTOMER, "Kunden-Nr.|Kundenname|Breitengrad|Längengrad|von|bis"),
        ("customers", CUSTOMER, "Codice cliente|Ragione sociale|Latitudine|Longitudine|Ora inizio|Ora fine"),
        ("customers", "id", "id|Desde"),
        ("orders", ORDER, "Ship-to|SKU|Cases ordered|Ship date|Amount"),
        ("orders", ORDER, "Cód. cliente|Cód. artículo|Cantidad (cajas)|Fecha de entrega|Artículo"),
        ("orders", ORDER, "Cliente|Produto|Qtde|Data de entrega|Data|ID"),
        ("orders", ORDER, "Code client|Réf. article|Qté commandée|Date de livraison"),
        ("orders", ORDER, "Kundennummer|Artikelnummer|Menge|Lieferdatum|Kunde"),
        ("orders", ORDER, "Cod. cliente|Articolo|Q.tà|Data consegna"),
        ("stocks", "site full empties", "Lager|Bestand|Leergut"),
        ("fleet", "site type count capacity max_kg", "Dépôt|Type de véhicule|Quantité|Capacité|Charge utile (kg)"),
        ("products", "id name kg empty_kg", "Codice|Descrizione|Peso lordo (kg)|Tara"),
        ("distances", "from to km minutes", "Von|Nach|Entfernung (m)|Fahrzeit"),
    ],
)
def test_the_usual_headers(table, columns, headers):
    positions = Headers(SCHEMAS[table], {}).match("f", headers.split("|"), 1, Findings())
    assert positions == {name: place for place, name in enumerate(columns.split())}


def test_a_fault_under_a_header_that_the_first_release_passed_over_is_a_warning(tmp_path):
    customers = "id,x,y,earliest,latest,Breitengrad\n007,1,2,10,480,north\n"
    case = read(
        tmp_path, customers=customers, orders="customer,quantity,Lieferdatum\n007,4,bald\n007,1,lun. 21 déc. 2026\n"
    )
    assert (deliveries(case), case.customers[0].earliest_min) == ({"007": 4}, None)
    assert sum("and is ignored" in warning for warning in case.warnings) == 3


def test_empties_beside_the_order(tmp_path):
    orders = "customer,deliver,collect\n007,40,200\n7,,15\n"
    case = read(tmp_path, orders=orders)
    assert ([(row.deliver, row.collect) for row in case.customers[:2]], case.warnings) == ([(40, 200), (0, 15)], ())
    both = read(tmp_path, orders="customer,deliver,collect\n007,40,200\n", returns="customer,quantity\n007,3\n")
    assert (both.customers[0].collect, "the empties come from returns.csv" in both.warnings[0]) == (3, True)


def test_a_correction_lowers_the_total_but_not_below_nothing(tmp_path):
    case = read(tmp_path, orders="order_id,customer,quantity\nA,007,40\nA,007,(5)\nB,7,3\nC,7,-3\n")
    assert (deliveries(case), "taken for a correction" in case.warnings[0]) == ({"007": 35}, True)
    problem = only_problem(tmp_path, orders="customer,product,quantity\n007,beer,40\n007,crate,-5\n")
    assert (problem.row, "negative = true" in problem.remedy) == (3, True)


def test_numbered_lines_of_one_order_add_up(tmp_path):
    assert deliveries(read(tmp_path, orders="order_id,Pos.,customer,quantity\nA,1,7,4\nA,2,7,4\n")) == {"7": 8}


def test_quantities_with_decimals(tmp_path):
    files = {"orders": "customer,quantity\n007,12.5\n007,7.5\n7,20.1\n", "stocks": "site,full\nP,99.5\nD,0\n"}
    assert "[input] quantity_per_unit" in refusal(tmp_path, **files).problems[0].remedy
    case = read(tmp_path, settings="[input]\nquantity_per_unit = 10", **files)
    assert (deliveries(case), case.stock_by_site["P"].full) == ({"007": 2, "7": 3}, 9)


def test_rounded_ids_are_named_and_merge_no_orders(tmp_path):
    orders = "order_id,customer,quantity\n1.2E+15,9.1E+11,4\n1.2E+15,9.1E+11,4\n"
    case = read(tmp_path, customers="id,x,y\n9.1E+11,1,1\n", orders=orders)
    assert deliveries(case) == {"9.1E+11": 8}
    assert 'row 2, column id: "9.1E+11" looks like a long id' in case.warnings[0]


def test_faults_in_rows_that_the_day_does_not_use_are_warnings(tmp_path):
    customers = "id,x,y,window_end\n007,1,2,\nidle,1,2,\nidle,1,3,\nodd,east,2,late\n,1,1,\n"
    orders, distances = "customer,quantity\n007,4\ngone,0\n", "from,to,km\nP,007,3\nD,007,9\nP,D,9\nP,idle,?\nP,P,\n"
    case = read(tmp_path, customers=customers, orders=orders, distances=distances)
    assert deliveries(case) == {"007": 4}
    assert ["the day does not use that row" in warning for warning in case.warnings] == [True] * 7


def test_coordinates_in_one_cell_or_with_compass_points(tmp_path):
    sites = "id,kind,lat,lon\nP,plant,48°6'N,11.5 E\nD,depot,48.2,11.5\n"
    case = read(tmp_path, sites=sites, customers='id,GPS\n007,"48.15,11.58"\n7,POINT (11.6 48.14)\nNA,unknown\n')
    assert [place.lat for place in (case.sites[1], *case.customers)] == [48.1, 48.15, 48.14, None]
    assert 'row 4, column GPS: "unknown" is not a pair of degrees' in case.warnings[0]


def test_coordinates_that_the_first_release_did_without_stop_nothing(tmp_path):
    files = {"orders": "customer,quantity\na,1\n", "distances": "from,to,km\nP,a,3\nD,a,4\nP,D,5\n"}
    case = read(tmp_path, customers='id,coordinates\na,"48.1,11.5"\n', **files)
    assert (case.customers[0].lat, "other places are given by x and y" in case.warnings[0]) == (None, True)


def test_a_pair_just_below_zero_counts_as_missing(tmp_path):
    case = read(tmp_path, distances="from,to,km\nP,007,-0.008\n007,P,2\n")
    assert (case.roads.km.tolist(), "counts as missing" in case.warnings[0]) == ([2], True)


def test_a_header_may_state_its_unit(tmp_path):
    roads = read(tmp_path, distances="from,to,distance (m),duration_s\nP,007,3500,600\n").roads
    assert (*roads.km, *roads.minutes) == (3.5, 10)


def test_names_in_place_of_ids_are_pointed_to_their_column(tmp_path):
    customers = CLEAN["customers.csv"].replace("id,", "id,name,").replace("\n0", "\nc1,0").replace("\n7", "\nc2,7")
    error = refusal(tmp_path, customers=customers.replace("\nNA", "\nc3,NA"))
    assert '[columns.customers] id = "name"' in error.warnings[0]


def test_a_delivery_date_is_no_end_of_a_window(tmp_path):
    orders = "customer,quantity,x,y,Delivery Date\n007,4,1,1,2026-12-22\n"
    assert read(tmp_path, orders=orders, settings='[tables.customers]\nfile = "orders.csv"').warnings == ()


def test_clock_times_that_lost_their_colon_and_a_zero(tmp_path):
    case = read(tmp_path, customers="id,x,y,Hora Ini,Hora Fim\n007,1,1,0800,1100\n7,1,1,630,900\nNA,1,1,,\n")
    assert [(row.earliest_min, row.latest_min) for row in case.customers] == [(120, 300), (30, 180), (None, None)]


@pytest.mark.parametrize(
    ("headers", "cells", "window"),
    [
        ("Frühestens,Spätestens", "10:00,11:00", (240, 300)),
        ("not before,not after", "10:00,11:00", (240, 300)),
        ("slot", "Morning (10:00-11:00)", (240, 300)),
        ("slot", "Après-midi: 14h-16h", (480, 600)),
        ("slot", "Evening 7-9", (None, None)),
    ],
)
def test_more_ways_to_write_a_window(tmp_path, headers, cells, window):
    (first, *_) = read(tmp_path, orders=f"customer,quantity,{headers}\n007,1,{cells}\n").customers
    assert (first.earliest_min, first.latest_min) == window


@pytest.mark.parametrize(("headers", "cells"), [("slot", "00:00-00:00"), ("Mon,Tue,Wed", "0-0,00:00-00:00,8-9")])
def test_midnight_to_midnight_in_one_cell_may_mean_closed(tmp_path, headers, cells):
    case = read(tmp_path, customers=f"id,x,y,{headers}\n007,1,1,{cells}\n", orders="customer,quantity\n007,1\n")
    assert ["may mean closed" in warning for warning in case.warnings] == [True]


def test_stock_rows_that_an_unused_column_tells_apart(tmp_path):
    stocks = "site,beer,full\nP,ale,50\nP,lager,50\nD,ale,0\n"
    warning, unused = read(tmp_path, stocks=stocks).warnings
    assert unused.startswith('stocks.csv: "beer" is not used.')
    assert warning.endswith('set [columns.stocks] product = "beer".')
    case = read(tmp_path, stocks=stocks, settings='[columns.stocks]\nproduct = "beer"')
    (warning,) = case.warnings
    assert (sum(stock.full for stock in case.stocks), "they are pooled" in warning) == (100, True)


def test_a_window_in_milliseconds_since_1970(tmp_path):
    orders = "customer,quantity,completeAfter,completeBefore\n007,1,1797926400000,1797933600000\n"
    assert '"completeAfter", "completeBefore" are not used' in read(tmp_path, orders=orders).warnings[0]
    columns = 'window_start = "completeAfter"\nwindow_end = "completeBefore"'
    settings = f'[day]\ntimezone = "Europe/Berlin"\n[columns.orders]\n{columns}'
    (first, *_) = read(tmp_path, orders=orders, settings=settings).customers
    assert (first.earliest_min, first.latest_min) == (180, 300)


def test_a_second_window_joins_the_first_as_the_warning_says(tmp_path):
    customers = "id,x,y,From,To,From 2,To 2\n007,1,1,07:00,08:00,10:00,11:00\n7,1,1,07:00,09:00,,\nNA,1,1,,,,\n"
    added = read(tmp_path, customers=customers).warnings[0].split("set ")[1].split(" with your")[0].replace("] ", "]\n")
    case = read(
        tmp_path, customers=customers, settings=added + '\n[columns.customers]\nwindow_start = ""\nwindow_end = ""'
    )
    assert [(row.open_spans, row.latest_min) for row in case.customers[:2]] == [
        (((60, 120), (240, 300)), None),
        (((60, 180),), None),
    ]
    assert case.warnings == ()
