"""The later days' stocks, fleet and forecast; safety stocks and targets."""

import datetime as dt
from dataclasses import replace

import pandas as pd
import pytest

from fwdrev.ingest import case_digest, read_case, write_case
from fwdrev.model import Line
from fwdrev.model.plan import Target
from fwdrev.model.settled import settled
from fwdrev.model.week import Expected, LaterStock
from tests.ingest.cases import DAY, deliveries, read, write

AHEAD = "[lookahead]\ndays = 2\n[schedule]\nholidays = [2026-12-24]\n"
BY_PRODUCT = {
    "settings": AHEAD + "[stock]\nby_product = true\n",
    "products": "id,units\nale,1\nkeg,4\n",
    "orders": "customer,product,quantity\n7,ale,60\n7,keg,10\n",
    "stocks": "site,product,full\nP,ale,500\nP,keg,90\nD,ale,0\n",
}


def ahead(folder, **files):
    return read(folder, **{"settings": AHEAD} | files)


def test_the_days_in_view_are_working_days_and_draw_no_warnings(tmp_path):
    case = ahead(tmp_path, orders="customer,quantity,date\n7,1,2026-12-22\n7,2,2026-12-24\n7,4,2026-12-25\n")
    assert [(day.date.day, day.orders) for day in case.week.days] == [(23, {}), (25, {"7": (Line("", 4, 0),)})]
    assert (case.warnings, case.week.due, case.week.days[0].basis) == ((), None, "none")


def test_an_undated_export_is_for_one_day_unless_its_orders_stand(tmp_path):
    assert ahead(tmp_path).week.days[0].orders == {}
    assert len(ahead(tmp_path, settings=AHEAD + "standing_orders = true\n").week.days[0].orders) == 3


def test_only_a_count_for_that_very_day_replaces_the_carried_stock(tmp_path):
    stocks = "site,date,full,produced,full_target,ready_at\nP,,900,50,70,\nP,2026-12-25,300,60,,09:00\nD,,0,,,\n"
    first, second = (day.stocks[-1] for day in ahead(tmp_path, stocks=stocks).week.days)
    assert first == LaterStock(site="P", produced=50, full_target=70)
    assert second == LaterStock(site="P", full=300, produced=60, is_late=True)
    assert ahead(tmp_path).week.days[0].stocks == (LaterStock(site="D"), LaterStock(site="P"))


def test_faults_in_later_rows_are_warnings(tmp_path):
    stocks = "site,date,full,produced\nP,,900,\nD,,0,\nP,2026-12-23,,lots\nQ,2026-12-25,,5\n"
    fleet = "site,type,count,date\nP,van,3,\nP,van,-1,2026-12-23\nP,van,1,2026-12-25\n"
    case = ahead(tmp_path, stocks=stocks, fleet=fleet)
    assert [day.fleet and day.fleet[0].count for day in case.week.days] == [None, 1]
    places = {warning.partition(":")[0] for warning in case.warnings}
    assert {"stocks.csv, row 4, column produced", "stocks.csv, row 5, column site"} < places
    assert "fleet.csv, row 3, column count" in places


def test_a_later_days_broken_file_is_a_warning(tmp_path):
    write(tmp_path, orders=None, settings=AHEAD)
    for day in (22, 23):
        (part := tmp_path / "orders.parquet" / f"date=2026-12-{day}").mkdir(parents=True)
        pd.DataFrame({"customer": ["7"], "quantity": [40]}).to_parquet(part / "a.parquet")
    (part / "a.parquet").write_bytes(b"PAR1 and no more")
    case = read_case(tmp_path, DAY)
    assert deliveries(case) == {"7": 40}
    assert "only the rows dated 2026-12-22 are read" in case.warnings[0]


def test_a_date_replaces_a_weekday_which_replaces_neither(tmp_path):
    forecast = "site,quantity,weekday,date,collect\nP,1,,,\nP,2,Friday,,\nD,3,wed,,\nD,4.5,,2026-12-23,7\n"
    first, second = ahead(tmp_path, forecast=forecast).week.days
    assert (first.basis, first.forecast) == ("table", (Expected("D", "", 4.5, 7), Expected("P", "", 1)))
    assert second.forecast == (Expected("P", "", 2),)


def test_a_forecast_is_counted_as_the_stocks_are(tmp_path):
    named, pooled = "site,product,quantity\nD,ale,5\nD,keg,2\n", {"products": BY_PRODUCT["products"]}
    assert ahead(tmp_path, forecast=named, **pooled).week.days[0].forecast == (Expected("D", "", 13),)
    shared = ahead(tmp_path, forecast="site,quantity\nD,200\n", **BY_PRODUCT).week.days[0].forecast
    assert shared == (Expected("D", "ale", pytest.approx(120)), Expected("D", "keg", pytest.approx(20)))
    blind = ahead(tmp_path, **BY_PRODUCT | {"orders": "customer,product,quantity\n"})
    assert blind.week.days[0].forecast == ()
    assert any("no known order tells their mix" in warning for warning in blind.warnings)


@pytest.mark.parametrize("row", ["Q,1,", "P,many,", "P,-1,", "P,,", "P,1,someday", "P,1,,,5"])
def test_a_faulty_row_of_the_forecast_is_left_out(tmp_path, row):
    case = ahead(tmp_path, forecast=f"site,quantity,weekday\nD,9,\n{row}\n")
    (warning,) = case.warnings
    assert case.week.days[0].forecast == (Expected("D", "", 9),)
    assert warning.startswith("forecast.csv, row 3")


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"forecast": "site,quantity\nD,9\n"}, "[lookahead] days is 0"),
        ({"forecast": "month,rain\n1,9\n", "settings": AHEAD}, "not used as the table forecast"),
        ({"targets": "rep,sales\nAna,9\n"}, "not used as the table targets"),
        ({"targets": "site,quantity\nD,9\n", "settings": AHEAD}, "sets its own targets"),
        ({"targets": "site,quantity\nQ,9\n"}, "row 2"),
        ({"stocks": "site,full,full_target\nP,9000,high\nD,0,\n"}, "row 2"),
        ({"sites": "id,kind,x,y,day_cost\nP,plant,0,0,dear\nD,depot,10,0,\n"}, "row 2"),
    ],
)
def test_what_earlier_releases_ignored_only_warns(tmp_path, files, said):
    case = read(tmp_path, **files)
    assert case.targets == () and not any(day.forecast for day in case.week.days)
    assert any(said in warning for warning in case.warnings)


def test_later_rows_change_the_digest_only_while_they_are_in_view(tmp_path):
    def digest(day, **files):
        return case_digest(ahead(tmp_path, orders=f"customer,quantity,date\n7,1,{DAY}\n7,5,2026-12-{day}\n", **files))

    assert digest(28) == digest(29)
    assert len({digest(28), digest(25), digest(28, forecast="site,quantity\nD,9\n")}) == 3


def test_a_settled_day_reads_back_without_its_week(tmp_path):
    files = BY_PRODUCT | {
        "orders": f"customer,product,quantity,earliest_date,date\n7,ale,60,{DAY},{DAY + dt.timedelta(1)}\n",
        "stocks": "site,product,full,full_target\nP,ale,500,\nD,ale,0,25\n",
        "sites": "id,kind,x,y,day_cost\nP,plant,0,0,\nD,depot,10,0,12.5\n",
    }
    case = ahead(tmp_path / "case", **files)
    targets = Target(site="D", max_empties=0), Target(site="D", product="keg", quantity=8, next_need=3)
    planned = settled(case, case.week.open, targets)
    write_case(planned, tmp_path / "inputs")
    back = read_case(tmp_path / "inputs")
    assert (back.targets, deliveries(back), back.warnings) == (targets, {"7": 60}, ())
    assert (back.site_by_id["D"].day_cost, back.stock_of("D", "ale").full_target) == (12.5, 25)
    assert (back.week.days, back.looks_ahead) == ((), False)
    assert case_digest(planned) == case_digest(case)
    assert case_digest(back) != case_digest(replace(back, targets=()))
