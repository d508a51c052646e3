import pytest

from tests.ingest.cases import deliveries, only_problem, read

ORDER = "customer,quantity\n007,5\n"
FLEET = "site,type\nP,van\nP,lorry\n"


def shop(folder, columns, *rows, orders=ORDER, **files):
    customers = f"id,x,y,{columns}\n" + "".join(f"007,1,2,{row}\n" for row in rows)
    case = read(folder, customers=customers, orders=orders, **files)
    return case.customers[0], " ".join(case.warnings)


def test_hours_window_access_and_priority_all_hold(tmp_path):
    row = '"Mo off; Tu 07:00-08:00,10:00-11:00",10:30,lorry|van,-2'
    customer, warnings = shop(tmp_path, "hours,window_end,vehicle_types,priority", row, fleet=FLEET)
    assert (customer.open_spans, customer.latest_min) == (((60, 120), (240, 300)), 270)
    assert (customer.vehicle_types, customer.priority, warnings) == (("lorry", "van"), -2, "")


def test_a_closed_day_is_told(tmp_path):
    customer, warnings = shop(tmp_path, "hours", "Tu off")
    assert (customer.open_spans, "is closed on Tuesday" in warnings) == ((), True)


def test_cells_that_cannot_be_read_are_ignored_with_a_warning(tmp_path):
    orders = "customer,quantity,window_start,window_end\n007,5,11:00,08:00\n"
    customer, warnings = shop(tmp_path, "hours,priority,vehicle_types", "ask Ana,gold,van", orders=orders)
    assert customer == shop(tmp_path, "notes", "")[0]
    assert all(f'"{cell}"' in warnings for cell in ("ask Ana", "gold", "van", "08:00"))


def test_an_unknown_type_of_truck_is_an_error_with_the_nearest(tmp_path):
    problem = only_problem(tmp_path, customers="id,x,y,vehicle_types\n007,1,2,van|lory\n", orders=ORDER, fleet=FLEET)
    assert (problem.row, problem.remedy) == (2, 'Did you mean "lorry"?')


@pytest.mark.parametrize(("header", "cell"), [("vehicle_types", "ask at the gate"), ("Tipo de camión", "frigo")])
def test_a_remark_on_trucks_is_not(tmp_path, header, cell):
    customer, warnings = shop(tmp_path, header, cell, fleet=FLEET)
    assert (customer.vehicle_types, "unknown type of truck" in warnings) == ((), True)


@pytest.mark.parametrize(
    ("lines", "terms", "clash"),
    [
        ([",,,"], (60, 180, ((60, 300),), 1), False),
        (["8:00,,,0"], (120, 180, ((60, 300),), 0), False),
        (["10:00,,09:00-12:00,"], (240, None, ((180, 360),), 1), False),
        (["7:00,10:00,08:00-10:00,3", "8:00,11:00,09:00-12:00,2", ",,,"], (120, 240, ((180, 240),), 3), False),
        (["10:00,11:00,,", "8:00,10:00,,"], (120, 240, ((60, 300),), 1), True),
        ([",,10:00-11:00,", ",,07:00-08:00,"], (60, 180, ((60, 120),), 1), True),
    ],
)
def test_the_days_lines_take_the_place_of_the_customers_terms(tmp_path, lines, terms, clash):
    columns = "window_start,window_end,hours,priority"
    orders = f"customer,quantity,{columns}\n" + "".join(f"007,5,{line}\n" for line in lines)
    customer, warnings = shop(tmp_path, columns, "7:00,9:00,07:00-11:00,1", orders=orders)
    assert (customer.earliest_min, customer.latest_min, customer.open_spans, customer.priority) == terms
    assert ("do not overlap" in warnings) == clash


def test_a_window_in_one_cell(tmp_path):
    assert shop(tmp_path, "Franja horaria", "de 8 a 10")[0].latest_min == 240
    assert shop(tmp_path, "timeslot", "7-8 & 10-11")[0].open_spans == ((60, 120), (240, 300))
    orders = "customer,quantity,slot\n007,5,2026-12-23T09:00Z/2026-12-23T10:00Z\n"
    customer, warnings = shop(tmp_path, "notes", "", orders=orders, settings='[day]\ntimezone = "Europe/Rome"')
    assert (customer.earliest_min, '[columns.orders] date = "slot"' in warnings) == (240, True)
    dated = read(tmp_path, orders=orders, settings='[columns.orders]\ndate = "slot"\nwindow = "slot"')
    assert deliveries(dated) == {}


def test_a_sites_window(tmp_path):
    case = read(tmp_path, sites="id,kind,x,y,window_start,window_end\nP,plant,0,0,7:00,11:00\nD,depot,10,0,dawn,\n")
    assert [(site.earliest_min, site.latest_min) for site in case.sites] == [(None, None), (60, 300)]
    assert '"dawn" is not a clock time' in case.warnings[0]


@pytest.mark.parametrize(
    "days", [("1", "2", "4"), ("Mo", "Di", "Do"), ("Lunes", "mar.", "Do"), ("Mon", "Tue-Wed", "7")]
)
def test_a_row_for_each_weekday(tmp_path, days):
    rows = [f"{days[0]},10:00,11:00", f"{days[1]},7:00,8:00", f"{days[1]},9:00,9:30", f"{days[2]},11:00,12:00"]
    customer, warnings = shop(tmp_path, "weekday,window_start,window_end", *rows)
    assert (customer.open_spans, customer.earliest_min, warnings) == (((60, 120), (180, 210)), None, "")


def test_a_weekday_without_a_row_is_closed_and_another_days_fault_stops_nothing(tmp_path):
    customer, warnings = shop(tmp_path, "weekday,window_start,window_end", "1,10:00,11:00", "3,late,11:00")
    assert (customer.open_spans, "the day does not use that row" in warnings) == ((), True)


def test_one_weekday_for_each_customer_is_only_its_usual_round(tmp_path):
    customer, warnings = shop(tmp_path, "weekday,window_start", "Friday,10:00")
    assert (customer.open_spans, customer.earliest_min, "not listed for this day" in warnings) == (None, 240, True)


@pytest.mark.parametrize(
    ("columns", "row", "spans"),
    [
        ("Mo,Di,Mi,Do", "8-9,7-8 / 10-11,,", ((60, 120), (240, 300))),
        ("Horario lunes,Horario martes,Horario miércoles", "8-9,cerrado,", ()),
        ("Mon,Tue,Wed", "8-9,,8-9", ()),
        ("Mon,Tue,Wed", "22:00-07:00,,", ((-360, 60),)),
        ("mon_open,mon_close,tue_open,tue_close,wed_open,wed_close", "8:00,9:00,7:00,8:00,,", ((60, 120),)),
        ("Mon,Tue,Wed", "x,x,", None),
        ("Mon,Tue,Wed", ",,", None),
    ],
)
def test_a_column_for_each_weekday(tmp_path, columns, row, spans):
    customer, warnings = shop(tmp_path, columns, row)
    assert (customer.open_spans, bool(warnings)) == (spans, spans == ())
