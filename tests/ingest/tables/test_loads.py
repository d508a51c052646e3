"""The weight, the room and the trucks that a row states, and room in a measure."""

import datetime as dt

import pytest

from fwdrev.closing import with_backlog
from fwdrev.ingest import case_digest, read_case, write_case
from fwdrev.model import Line
from fwdrev.model.backlog import Backlog, Owed
from fwdrev.model.settled import settled
from tests.ingest.cases import DAY, deliveries, only_problem, read

PRODUCTS = "id,units,kg,empty_kg\nkeg,2,60,10\ncan,0.5,8,1\n"
FLEET = "site,type,count,capacity\nP,cool,1,100\nP,dry,2,100\nP,van,1,30\n"
STEP = "[input]\nroom_step = 0.01\n"
LINES = "customer,product,quantity,kg,room\n7,keg,3,100,\n7,keg,1,,4.5\n7,can,4,,\nNA,,20,333.3,7\n"


def load(case, name="7"):
    who = case.customer_by_id[name]
    return who.deliver, who.collect, pytest.approx(who.deliver_kg), pytest.approx(who.collect_kg)


def warned(case, text):
    return any(text in warning for warning in case.warnings)


def test_a_row_takes_the_place_of_its_product_and_a_blank_does_not(tmp_path):
    case = read(tmp_path, orders=LINES, products=PRODUCTS, returns="customer,product,quantity,kg,room\n7,keg,5,45,2\n")
    assert load(case) == (13, 2, 192, 45)
    assert load(case, "NA") == (7, 0, 333.3, 0)
    assert case.customer_by_id["7"].lines == (Line("can", 4, 0), Line("keg", 4, 5))


def test_a_correction_takes_its_weight_back(tmp_path):
    assert load(read(tmp_path, orders="customer,quantity,kg\n7,10,500\n7,-2,-80\n7,-1,20\n")) == (7, 0, 400, 0)


@pytest.mark.parametrize(
    ("cells", "cause"), [("heavy,", "not a number"), ("-5,", "is negative"), (",0", "not above 0")]
)
def test_a_faulty_figure_warns_and_leaves_the_products(tmp_path, cells, cause):
    case = read(tmp_path, orders=f"customer,product,quantity,kg,room\n7,keg,3,{cells}\n", products=PRODUCTS)
    assert load(case) == (6, 0, 180, 0)
    assert warned(case, cause)


def test_one_cell_for_several_lines_counts_once(tmp_path):
    settings = '[tables.orders]\nby_product = ["keg", "can"]\n'
    case = read(tmp_path, orders="customer,keg,can,kg\n7,3,1,200\n", products=PRODUCTS, settings=settings)
    assert load(case) == (7, 0, 200, 0)


def test_a_weight_that_ignores_the_quantity_is_doubted_unless_the_products_read_it(tmp_path):
    orders = "customer,product,quantity,kg\n7,keg,3,60\nNA,keg,5,60\n007,keg,1,60\n"
    assert warned(read(tmp_path, orders=orders), "is the same whatever the quantity")
    case = read(
        tmp_path, orders=orders, settings='[tables.products]\nfile = "orders.csv"\n[columns.products]\nid = "product"'
    )
    assert load(case) == (3, 0, 180, 0)


def test_the_limits_of_line_product_and_customer_all_hold(tmp_path):
    case = read(
        tmp_path,
        fleet=FLEET,
        customers="id,x,y,vehicle_types\n007,1,2,van|cool\n7,3,1,\nNA,9,-1,van\nE,1,1,\n",
        products="id,vehicle_types\nmilk,cool|dry\nsalt,\n",
        orders="customer,product,quantity,vehicle_types\n007,milk,1,\n7,milk,1,dry|van\nNA,milk,1,\nE,salt,1,\n",
        returns="customer,product,quantity\nE,milk,1\n",
    )
    admitted = {who.id: [kind for kind in ("cool", "dry", "van") if who.admits(kind)] for who in case.customers}
    assert admitted == {"007": ["cool"], "7": ["dry"], "NA": [], "E": ["cool", "dry", "van"]}
    assert warned(case, "may both call there and carry all its goods")


def test_goods_wait_for_a_type_that_the_fleet_lacks(tmp_path):
    case = read(tmp_path, fleet=FLEET, orders="customer,quantity,vehicle_types\n7,5,frozen\n")
    assert case.customer_by_id["7"].vehicle_types == ("frozen",)
    assert warned(case, "a type of truck that the fleet lacks")


def test_all_room_is_counted_in_the_step(tmp_path):
    case = read(
        tmp_path,
        settings=STEP + "[trunk]\ncapacity = 80.5\n",
        sites="id,kind,x,y,max_empties\nP,plant,0,0,7.25\n",
        orders="customer,product,quantity,collect\n7,,1.1,0.07\n7,,2.201,\nNA,can,3,\n",
        products=PRODUCTS,
        stocks="site,full\nP,40.129\n",
        fleet="site,type,capacity\nP,van,12.34\n",
    )
    assert (load(case), load(case, "NA")) == ((331, 7, 0, 0), (150, 0, 24, 0))
    assert (case.stocks[0].full, case.sites[0].max_empties, case.fleet[0].capacity) == (4012, 725, 1234)
    assert (case.settings.trunk.capacity, case.settings.service.per_unit_min) == (8050, 0.005)


def test_an_item_that_nothing_describes_takes_one_of_the_measure(tmp_path):
    case = read(tmp_path, settings=STEP, orders="customer,product,quantity\n7,sand,2.5\nNA,sand,3\n")
    assert deliveries(case) == {"7": 250, "NA": 300}
    assert warned(case, "its room is kept")


def test_stock_by_product_still_counts_items(tmp_path):
    files = {"orders": "customer,product,quantity\n7,can,3\n", "stocks": "site,product,full\nP,can,9\n"}
    case = read(tmp_path, settings=STEP + "[stock]\nby_product = true", products=PRODUCTS, **files)
    assert (case.stock_of("P", "can").full, case.stock_by_site["P"].full) == (9, 450)


def test_decimals_name_the_step_which_excludes_the_other_setting(tmp_path):
    assert "room_step" in only_problem(tmp_path, fleet="site,type,capacity\nP,van,12.34\n").remedy
    assert "cannot be set together" in str(only_problem(tmp_path / "b", settings=STEP + "quantity_per_unit = 2"))


@pytest.mark.parametrize("settings", ["", STEP, "[input]\nroom_step = 0.001\n[vehicle]\ncapacity = 1.234"])
@pytest.mark.parametrize("amount", ["", "9.5"])
def test_the_inputs_read_back_as_the_same_day(tmp_path, settings, amount):
    case = read(
        tmp_path,
        settings=settings,
        fleet=FLEET,
        sites="id,kind,x,y,zones,max_empties\nP,plant,0,0,a|b,90\nD,depot,10,0,,\n",
        products="id,units,kg,vehicle_types\nkeg,2,60,cool|van\ncan,0.5,8,\n",
        orders="customer,product,quantity,kg,room,vehicle_types,amount_due\n"
        f"7,keg,3,100,1.234,van,{amount}\n7,can,7,,,,\nNA,,20,333.3,7,dry,\n007,keg,1,,,dry,\n",
        returns="customer,product,quantity,kg,room\n7,keg,5,45,2\nNA,,3,10,\n",
    )
    write_case(case, tmp_path / "inputs")
    again = read_case(tmp_path / "inputs")
    assert (again.customers, again.products, again.sites) == (case.customers, case.products, case.sites)
    assert (again.stocks, again.fleet, again.settings.vehicle) == (case.stocks, case.fleet, case.settings.vehicle)
    assert case_digest(again) == case_digest(case)


def test_another_weight_makes_another_day(tmp_path):
    light, heavy = (read(tmp_path, orders=f"customer,quantity,kg\n7,5,{kg}\n") for kg in (10, 11))
    assert case_digest(light) != case_digest(heavy)


def test_a_backlog_keeps_what_its_rows_stated(tmp_path):
    files, header = {"fleet": FLEET, "products": PRODUCTS}, "customer,product,quantity,kg,room,vehicle_types\n"
    before = read(tmp_path, orders=header + "7,keg,4,100,20,cool\n", **files)
    today = read(tmp_path, orders=header + "7,keg,1,,,\n", **files)
    case = with_backlog(today, Backlog(date=DAY - dt.timedelta(1), lines=(Owed("7", "keg", 2, 0),)), [before])
    assert load(case) == (12, 0, 110, 0)
    assert case.customer_by_id["7"].vehicle_types == ("cool",)


def test_an_order_with_a_range_brings_its_load_only_when_it_goes(tmp_path):
    orders = (
        "customer,product,quantity,room,kg,vehicle_types,earliest_date,latest_date\n"
        f"7,keg,1,,,,{DAY},{DAY}\n7,keg,2,9,50,cool,{DAY},{DAY + dt.timedelta(1)}\n"
    )
    case = read(tmp_path, orders=orders, fleet=FLEET, products=PRODUCTS, settings="[lookahead]\ndays = 1")
    (order,) = case.week.open
    assert (load(case), case.customer_by_id["7"].vehicle_types) == ((2, 0, 60, 0), ())
    assert case.bulk_of_order("7", order.lines).deliver == 9
    going = settled(case, [order])
    assert (load(going), going.customer_by_id["7"].vehicle_types) == ((11, 0, 110, 0), ("cool",))


@pytest.mark.parametrize("column", ["kg", "room"])
def test_an_orders_total_on_each_of_its_lines_is_warned_of(tmp_path, column):
    lines = "1,7,keg,3,90\n2,7,keg,1,20\n1,7,can,4,90\n2,7,can,2,20\n2,7,tap,1,5\n1,7,tap,9,90\n"
    (warning,) = read(tmp_path, orders=f"order_id,customer,product,quantity,{column}\n{lines}").warnings
    assert warning.startswith(f'orders.csv, row 4, column {column}: "90" stands on several rows of one order')
