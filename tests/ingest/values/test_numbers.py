import pytest

from tests.ingest.cases import deliveries, only_problem, read


def orders(delimiter, *quantities):
    rows = [("customer", "quantity"), *zip(("007", "7", "NA"), quantities, strict=False)]
    return "".join(f'{customer}{delimiter}"{quantity}"\n' for customer, quantity in rows)


@pytest.mark.parametrize(
    ("delimiter", "cells", "values"),
    [
        (",", ["40.0", "4e1", "+40"], [40, 40, 40]),
        (",", ["1,250", "20,000"], [1250, 20000]),
        (",", ["1,250.00", "1,234,567"], [1250, 1234567]),
        (",", ["40.000", "7.000"], [40, 7]),
        (",", ["1.250", "3,0"], [1250, 3]),
        (",", ["1 250", "1'250", "1\u202f250"], [1250, 1250, 1250]),
        (",", ["39.99999999999999"], [40]),
        (";", ["40,0", "1.250,00"], [40, 1250]),
        (";", ["1.250"], [1250]),
        (";", ["20.000", "35"], [20000, 35]),
        (";", ["40,000", "7,000"], [40, 7]),
        ("\t", ["1,250", "35"], [1250, 35]),
    ],
)
def test_quantities(tmp_path, delimiter, cells, values):
    assert list(deliveries(read(tmp_path, orders=orders(delimiter, *cells))).values()) == values


@pytest.mark.parametrize(
    ("delimiter", "cells", "as_point", "as_comma"),
    [(",", ["20.000", "35"], 20, 20000), (";", ["20.000"], 20, 20000), ("\t", ["20,000"], 20000, 20)],
)
def test_a_number_in_doubt_needs_the_setting(tmp_path, delimiter, cells, as_point, as_comma):
    text = orders(delimiter, *cells)
    assert "[input] decimal" in only_problem(tmp_path, orders=text).remedy
    for mark, value in ((".", as_point), (",", as_comma)):
        assert deliveries(read(tmp_path, orders=text, settings=f'[input]\ndecimal = "{mark}"'))["007"] == value


@pytest.mark.parametrize(
    ("row", "point"),
    [
        ("007;1,250;2", (1.25, 2)),
        ("007;1.250;2.5", (1.25, 2.5)),
        ("007;1.250;2,5", (1250, 2.5)),
        ("007;−1,5;2,5-", (-1.5, -2.5)),
    ],
)
def test_the_rest_of_the_table_settles_a_coordinate(tmp_path, row, point):
    (customer,) = read(tmp_path, customers=f"id;x;y\n{row}\n", orders=orders(",", 1)).customers
    assert (customer.x, customer.y) == point


def test_degrees_never_have_thousands(tmp_path):
    sites = "id;kind;lat;lon\nP;plant;-31.651;-60.701\nD;depot;-31,652;-60,702\n"
    case = read(tmp_path, sites=sites, customers="id,lat,lon\n007,-31.6,-60.7\n", orders=orders(",", 1))
    assert [site.lat for site in case.sites] == [-31.652, -31.651]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("-3", "is negative"),
        ("2.5", "is not a whole number"),
        ("2,5", "is not a whole number"),
        ("ten", "is not a number"),
        ("NaN", "is not a number"),
        ("inf", "is not a number"),
        ("1_000", "is not a number"),
        ("12,34,5", "is not a number"),
        ("1 2", "is not a number"),
        ("", "is blank"),
        ("1000000001", "is above the limit of 1,000,000,000"),
        ("1e999", "is too large"),
    ],
)
def test_a_bad_quantity_names_its_row(tmp_path, cell, cause):
    problem = only_problem(tmp_path, orders=orders(",", 5, cell))
    assert (problem.row, problem.column, problem.cause) == (3, "quantity", cause)


def test_null_in_an_optional_number_is_blank(tmp_path):
    case = read(tmp_path, stocks="site,full,empties\nP,5,NULL\nD,5,n/a\n")
    assert [stock.empties for stock in case.stocks] == [0, 0]


def test_the_setting_does_not_override_what_a_column_shows(tmp_path):
    case = read(tmp_path, distances="from,to,km\nP,007,1.250\nP,7,0.5\n", settings='[input]\ndecimal = ","')
    assert case.roads.km.tolist() == [1.25, 0.5]
