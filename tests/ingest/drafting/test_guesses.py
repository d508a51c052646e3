"""A draft's guess is borne out by the cells, or is left to the user."""

import datetime as dt
import random
import tomllib

import pytest

from fwdrev.ingest import InputError, read_case
from tests.ingest.cases import DAY, deliveries
from tests.ingest.drafting.drafts import draft, drafted, rooms

TWO_PUBS = "customer,crates,x,y\na,5,1,1\nb,7,2,2\n"


def settings_of(outline):
    return tomllib.loads(outline.files()["settings.toml"])


def test_a_town_is_not_the_customer_and_a_list_of_origins_is_the_sites(tmp_path):
    case = drafted(
        tmp_path,
        puntos="punto,ciudad_cliente,cajas,latitud,longitud\nk1,Lugo,4,43.011,-7.551\nk2,Lugo,5,43.032,-7.562\n"
        "k3,Vigo,6,42.231,-8.712\n",
        salidas="salida_id,ciudad,latitud,longitud\nN,Lugo,43.001,-7.541\nS,Vigo,42.221,-8.702\n",
    )
    assert (deliveries(case), [site.id for site in case.sites]) == ({"k1": 4, "k2": 5, "k3": 6}, ["N", "S"])


def test_without_places_the_customer_is_asked_for_the_likeliest_first(tmp_path):
    outline, _ = draft(tmp_path, demand="Customer segment,Customer name,Boxes\nShop,Ash,3\nShop,Elm,4\nBar,Oak,5\n")
    assert settings_of(outline)["columns"]["orders"]["customer"] == "<fill in>"
    assert 'perhaps "Customer name" ("Ash", "Elm") or "Customer segment" ("Shop", "Bar").' in outline.to_do[0]


@pytest.mark.parametrize(
    ("header", "rows", "totals"),
    [
        ("Barrio", ("a,Retiro", "b,Usera", "c,Usera"), (12, 0)),
        ("Sector", ("a,Retiro", "b,Usera", "c,Cancelada"), (12, 0)),
        ("Sector", ("chain,Retiro", "chain,Usera", "c,Usera"), (12, 0)),
        ("Servicio", ("a,Retiro", "b,Entrega", "c,Entrega"), (9, 3)),
        ("Tipo", ("a,Retiro", "b,Venta", "c,Venta"), (9, 3)),
    ],
)
def test_a_kind_of_line_is_not_read_from_a_places_name(tmp_path, header, rows, totals):
    lines = "".join(f"{row},{k},{k},1\n" for k, row in enumerate(rows, 3))
    customers = drafted(tmp_path, pedidos=f"Cliente,{header},Cajas,x,y\n{lines}").customers
    assert (sum(each.deliver for each in customers), sum(each.collect for each in customers)) == totals


def sized(size, ordered, product="SKU"):
    return f"Customer,x,y,{product},{size},{ordered}\na,1,1,ale,24,3\na,1,1,ipa,12,2\nb,2,2,ale,24,7\n"


@pytest.mark.parametrize("lines", [sized("Units", "Cases"), sized("Units", "Cases", "Text"), sized("Qty", "Cases")])
def test_a_quantity_is_not_a_constant_of_its_product(tmp_path, lines):
    assert deliveries(drafted(tmp_path, lines=lines)) == {"a": 5, "b": 7}


def test_a_quantity_that_nothing_bears_out_is_asked_for_with_samples(tmp_path):
    outline, _ = draft(tmp_path, lines=sized("Units", "Wanted"))
    assert settings_of(outline)["columns"]["orders"]["quantity"] == "<fill in>"
    assert 'perhaps "Wanted" ("3", "2") or "Units" ("24", "12")' in outline.to_do[0]


@pytest.mark.parametrize(
    ("fleet", "count"),
    [("Vehiculo,Cantidad\nrigid,480\nvan,220\n", "<fill in>"), ("Placa,Cantidad\nAB 1,48\nCD 2,22\n", "1")],
)
def test_a_load_is_no_count_of_trucks(tmp_path, fleet, count):
    outline, _ = draft(tmp_path, orders=TWO_PUBS, flota=fleet)
    assert settings_of(outline)["tables"]["fleet"]["add"]["count"] == count


def test_trucks_of_no_site_are_asked_about_and_the_day_is_still_totalled(tmp_path):
    depots = "depot,x,y\nN,0,0\nS,9,9\n"
    outline, reading = draft(tmp_path, orders=TWO_PUBS, depots=depots, vans="Plate,Capacity\nAB 1,40\n")
    assert settings_of(outline)["tables"]["fleet"]["add"]["site"] == "<fill in>"
    assert deliveries(reading.case()) == {"a": 5, "b": 7}


def test_a_measure_keeps_its_decimals_and_bare_minutes_are_warned_of(tmp_path):
    stops = "ID,x,y,cargo_volume,first_slot,last_slot\n1,1,1,0.45,0,240\n2,2,2,0.07,180,420\n"
    outline, reading = draft(tmp_path, stops=stops)
    assert rooms(reading.case()) == {"1": 0.45, "2": 0.07}
    assert any('"first_slot" and "last_slot" look like time windows' in remark for remark in outline.remarks)


def test_room_and_weight_meet_the_trucks_in_their_own_measures(tmp_path):
    case = drafted(
        tmp_path,
        orders="Customer,x,y,Parcels,Weight kg,Volume m3\na,1,1,3,812,3.25\nb,2,2,9,430,1.5\n",
        fleet="Type,Count,Capacity kg,Capacity m3\nvan,2,1500,12.5\n",
    )
    (van,) = case.vehicle_types
    assert (rooms(case), [each.deliver_kg for each in case.customers]) == ({"a": 3.25, "b": 1.5}, [812, 430])
    assert (case.settings.measure.stated(van.capacity), van.max_kg, van.count) == (12.5, 1500, 2)


def test_the_volume_of_a_product_is_its_room_where_trucks_go_by_volume(tmp_path):
    case = drafted(
        tmp_path,
        orders="Customer,x,y,SKU,Qty\na,1,1,ale,3\nb,2,2,ipa,9\n",
        products="SKU,Volume m3\nale,0.05\nipa,0.2\n",
        fleet="Type,Count,Capacity m3\nvan,2,12\n",
    )
    assert (rooms(case), case.settings.measure.stated(case.vehicle_types[0].capacity)) == ({"a": 0.15, "b": 1.8}, 12)


def test_litres_are_not_loaded_as_cubic_metres(tmp_path):
    outline, _ = draft(tmp_path, orders="Customer,x,y,Litres\na,1,1,300\n", fleet="Type,Count,Capacity m3\nvan,2,12\n")
    assert settings_of(outline)["vehicle"]["capacity"] == "<fill in>"


def test_kilos_do_not_make_long_stops(tmp_path):
    assert drafted(tmp_path, orders="Customer,x,y,Weight\na,1,1,800\n").settings.service.per_unit_min == 0


@pytest.mark.parametrize(("kg", "totals"), [((10, 20, 10, 20), [70, 150]), ((70, 70, 150, 150), [0, 0])])
def test_the_weight_of_an_item_or_of_a_whole_order_is_not_a_lines(tmp_path, kg, totals):
    rows = ("a,1,1,ale,3", "a,1,1,ipa,2", "b,2,2,ale,7", "b,2,2,ipa,4")
    lines = "customer,x,y,product,quantity,kg\n" + "".join(
        f"{row},{each}\n" for row, each in zip(rows, kg, strict=True)
    )
    outline, reading = draft(tmp_path, lines=lines)
    assert [each.deliver_kg for each in reading.case().customers] == totals
    assert any('"kg" is not read' in remark for remark in outline.remarks) == (totals == [0, 0])


def test_cells_that_name_the_fleets_types_say_which_may_carry_a_line(tmp_path):
    orders = "customer,x,y,crates,Goes on\na,1,1,5,reefer\nb,2,2,7,\n"
    case = drafted(tmp_path, orders=orders, fleet="type,count,capacity\nreefer,1,50\ndry,2,60\n")
    assert [each.vehicle_types for each in case.customers] == [("reefer",), ()]


def test_a_placeholder_window_does_not_start_the_day(tmp_path):
    case = drafted(tmp_path, orders="shop,qty,x,y,Start time,End time\na,1,1,1,00:00,17:00\nb,1,2,2,00:00,00:01\n")
    assert case.settings.day.start == dt.time(6)
    assert [text for text in case.warnings if "row 3" in text and "window outside the day" in text]


def test_hours_that_were_saved_as_floats(tmp_path):
    (customer,) = drafted(tmp_path, orders="shop,qty,x,y,Opening hour,Closing hour\na,1,1,1,8.0,14.0\n").customers
    assert (customer.earliest_min, customer.latest_min) == (120, 480)


def test_orders_are_found_by_the_ids_of_a_list_that_has_the_depot_too(tmp_path):
    places = "id,x,y,type\nW,0,0,warehouse\nK1,1,1,clinic\nK2,2,2,clinic\n"
    case = drafted(tmp_path, nodes=places, needs="request,facility_id,qty\nR7,K1,5\nR8,K2,7\n")
    assert (deliveries(case), [site.id for site in case.sites]) == ({"K1": 5, "K2": 7}, ["W"])


@pytest.mark.parametrize(
    "squares",
    [
        {"km": "yard,a,b\n0,6,9\n6,0,3\n9,3,0\n"},
        {
            "metres": ",yard,a,b\nyard,0,6000,9000\na,6000,0,3000\nb,9000,3000,0\n",
            "durations": ",yard,a,b\nyard,0,480,720\na,480,0,240\nb,720,240,0\n",
        },
    ],
)
def test_squares_without_row_labels_or_with_their_times_apart(tmp_path, squares):
    case = drafted(tmp_path, orders="shop,qty\na,5\nb,7\n", places="shop,x,y\nyard,0,0\na,1,1\nb,2,2\n", **squares)
    assert ([site.id for site in case.sites], set(case.roads.km)) == (["yard"], {3, 6, 9})
    assert len(squares) == 1 or set(case.roads.minutes) == {4, 8, 12}


def test_unused_columns_are_reported_until_they_are_confirmed(tmp_path):
    case = drafted(tmp_path, orders="customer,crates,x,y,Chilled,Blank\na,5,1,1,yes,\nb,7,2,2,no,\n")
    assert ["Chilled" in text for text in case.warnings] == [True]
    settings = tmp_path / "settings.toml"
    assert '# "Chilled" holds "yes" (1), "no" (1).\n# ignore = ["Chilled"]' in settings.read_text()
    settings.write_text(settings.read_text().replace("# ignore", "ignore"))
    assert read_case(tmp_path, DAY).warnings == ()


@pytest.mark.parametrize(
    "files",
    [
        {"orders": "customer,qty,x,y\na,1,-,2\n"},
        {"orders": "customer,qty,coordinates\na,1,soon\n"},
        {"orders": "customer,qty\na,1\n", "customers": "customer,x,y\n", "returns": "customer,qty\na,1\n"},
        {"orders": "customer,qty\na,1\n", "customers": "customer,name\n"},
    ],
)
def test_columns_and_lists_that_hold_nothing_are_drafted_and_found_wanting(tmp_path, files):
    outcome = draft(tmp_path, **files)[1].outcome
    assert isinstance(outcome, InputError) or outcome.warnings


FILES = ["orders", "customers", "fleet", "stock", "depots", "drivers", "products", "returns", "distances", "data"]
CELLS = {
    ("customer", "id", "Cliente", "site", "from", "to", "driver", "name", "{a}"): ["a", "b", "007", "depot", "Total"],
    ("qty", "Cases", "kg", "Volume m3", "Capacity", "count", "km", "stock", "Mon", "Tue"): ["0", "3", "-2", "1,5", "7"],
    ("lat", "lon", "x", "y"): ["48.1234", "11.5678"],
    ("Status", "type", "SKU", "address", "City", "Plate", 'a"b', ""): ["void", "empties", "van", "=1", "{", "*"],
    ("date", "window", "start", "end", "gps"): ["2026-12-22", "1/2/26", "8:00", "8:00-9:00", "48.1234,11.5678"],
}


def random_export(rng):
    columns = rng.sample([(title, cells) for titles, cells in CELLS.items() for title in titles], rng.randint(1, 9))
    rows = [[title for title, _ in columns]]
    for _ in range(rng.randint(0, 5)):
        rows.append([rng.choice(cells if rng.random() < 0.9 else ["", "-", "9" * 30]) for _, cells in columns])
    return "".join(";".join(row) + "\n" for row in rows)


@pytest.mark.parametrize("seed", range(24))
def test_any_tables_get_a_refusal_or_settings_that_parse(tmp_path, seed):
    rng = random.Random(seed)
    files = {name: random_export(rng) for name in rng.sample(FILES, rng.randint(1, 4))}
    try:
        outline, _ = draft(tmp_path, **files)
    except InputError as error:
        assert all(any(name in problem.file for name in files) for problem in error.problems)
    else:
        assert settings_of(outline)["tables"]["orders"]["file"].removesuffix(".csv") in files


@pytest.mark.parametrize(
    ("headers", "cells", "is_window"),
    [
        ("Closed from,Closed to", "10:00,11:00", False),
        ("Rest start,Rest end", "10:00,11:00", False),
        ("Cierre desde,Cierre hasta", "10:00,11:00", False),
        ("Pausenzeit", "10:00-11:00", False),
        ("No delivery time", "10:00-11:00", False),
        ("Heures de fermeture", "10h-11h", False),
        ("Jour fermé", "dimanche", False),
        ("Visit time from,Visit time to", "10:00,11:00", True),
        ("Visit time", "10:00-11:00", True),
    ],
)
def test_when_a_shop_is_shut_is_neither_its_window_nor_a_status(tmp_path, headers, cells, is_window):
    case = drafted(tmp_path, orders=f"customer,crates,x,y,{headers}\na,5,1,1,{cells}\nb,7,2,2,{cells}\n")
    assert deliveries(case) == {"a": 5, "b": 7}
    assert [(each.earliest_min, each.latest_min) for each in case.customers] == [
        (240, 300) if is_window else (None, None)
    ] * 2
    assert any(headers.split(",")[0] in warning for warning in case.warnings) != is_window
