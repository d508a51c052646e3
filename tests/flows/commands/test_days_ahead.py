import datetime as dt
import json

from fwdrev.flows.pipeline.summary import plan_lines
from fwdrev.model.plan import RunOut, SiteOutlook
from tests.builders import DATE, customer, day, plan_of
from tests.flows.cases import published, write_tables

FIRST, SECOND = "2091-03-05", "2091-03-06"


def one_van(folder):
    """The second day has too much for it, unless c goes on the first. On that day d would fit too, but lies by b."""
    rows = f"a,30,,{FIRST}\nb,80,,{SECOND}\nc,60,{FIRST},{SECOND}\nd,15,{FIRST},{SECOND}\n"
    return write_tables(
        folder,
        "[lookahead]\ndays = 1\n[solver]\ntime_limit_s = 5\n",
        sites="id,kind,x,y\nP,plant,0,0\n",
        customers="id,x,y\na,4,1\nb,-4,2\nc,5,1\nd,-4,3\n",
        orders="customer,quantity,earliest_date,date\n" + rows,
        stocks="site,full\nP,5000\n",
        fleet="site,type,count,capacity\nP,van,1,100\n",
        forecast="site,quantity\nP,90\n",
    )


def test_check_shows_the_days_in_view(fwdrev, tmp_path):
    folder = one_van(tmp_path / "case")
    said = fwdrev("check", folder, "--date", FIRST).out
    assert "2 orders of 75 units may go on this day or a later one" in said
    assert f"{SECOND} 80 units ordered, 0 produced, 90 forecast" in said
    week = json.loads(fwdrev("check", folder, "--date", FIRST, "--json", "-").out)["week"]
    assert (week["open"], week["days"][0]["basis"]) == ({"orders": 2, "units": 75}, "table")


def test_init_drafts_a_case_that_looks_ahead(fwdrev, tmp_path):
    exports = write_tables(one_van(tmp_path / "exports"), stocks="site,full,produced,full_target\nP,5000,70,90\n")
    said = fwdrev("init", tmp_path / "case", "--from", exports).out
    settings = (tmp_path / "case" / "settings.toml").read_text()
    assert "[lookahead]\ndays = 4" in settings
    assert "is not used" not in said
    assert "earliest_date" not in settings and "produced" not in settings


def test_an_order_goes_a_day_early_and_only_then(fwdrev, tmp_path):
    folder = one_van(tmp_path / "case")
    arguments = "plan", folder, "--from", FIRST, "--to", SECOND, "--direct"
    first = fwdrev(*arguments)
    assert first.code == 0
    assert f"Left for later: 1 order of 15 units (d by {SECOND})." in first.out
    plans = [published(folder, day=each) for each in (FIRST, SECOND)]
    assert [{stop["customer"] for stop in plan["tours"][0]["stops"]} for plan in plans] == [{"a", "c"}, {"b", "d"}]
    assert fwdrev(*arguments).out.count("Nothing new") == 2
    revision = folder / "plans" / FIRST / "r1"
    for case in (folder, revision / "inputs"):
        assert fwdrev("check", case, "--plan", revision / "plan.json").code == 0


def test_the_summary_names_the_first_day_on_which_something_runs_out():
    lack = RunOut(product="ale", quantity=40, cause="trunk_trucks", message="Add a trunk truck.")
    days = [DATE + dt.timedelta(k) for k in (1, 2, 3)]
    outlook = [
        SiteOutlook(site="D", date=each, demand=9, ordered=0, runs_out=[lack] * (each > days[0])) for each in days
    ]
    lines = plan_lines(plan_of(day(customer("a")), outlook=outlook))
    assert lines[2:] == ["Outlook: Add a trunk truck."]


def test_an_order_that_its_day_was_closed_with_does_not_go_again(fwdrev, tmp_path):
    folder = one_van(tmp_path / "case")
    fwdrev("plan", folder, "--date", FIRST, "--direct")
    write_tables(folder, actuals=f"date,customer,delivered\n{FIRST},c,0\n")
    assert fwdrev("close", folder, "--date", FIRST, "--direct").code in (0, 3)
    orders = folder / "orders.csv"
    orders.write_text(orders.read_text().replace("a,30", "a,95"))
    fwdrev("plan", folder, "--date", FIRST, "--direct")
    assert "c" not in {order["customer"] for order in published(folder, 2, day=FIRST)["deferred"]}
    assert "1 order that another day's plan already has" in fwdrev("check", folder, "--date", SECOND).out
