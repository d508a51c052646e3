from benchmarks import ablation
from benchmarks.cases.__main__ import main
from benchmarks.cases.brewery import brewery
from benchmarks.cases.tight import small_day
from fwdrev import read_case
from fwdrev.ingest import case_digest, write_case


def test_a_brewery_day_reads_back_as_it_was_drawn(tmp_path):
    write_case(case := brewery(40, 1), tmp_path)
    assert (len(case.customers), len(case.products), case.has_truck_rules) == (40, 40, True)
    assert case_digest(read_case(tmp_path)) == case_digest(brewery(40, 1)) != case_digest(brewery(40, 2))


def test_a_brewery_day_can_have_drivers_pay_rest_and_a_range(tmp_path):
    assert main(["brewery", str(tmp_path), "80", "--rules", "rest", "drivers", "pay", "--max-km", "150"]) == 0
    case = read_case(tmp_path / "brewery-80-1-drivers-pay-rest-150km")
    assert case.warnings == ()
    assert all(len(case.drivers_at_work[truck.site, truck.type]) == truck.count for truck in case.fleet)
    assert 40 < sum(case.usual_driver(shop.id) is not None for shop in case.customers) < 80
    assert case.settings.drivers.stranger_cost and any(driver.off for driver in case.drivers)
    rules = {(own.rules.min_paid_min, own.rules.rest.after_min, own.rules.max_km) for own in case.fleet}
    assert rules == {(240, 330, 150)}


def test_an_ablation_has_figures_only_for_techniques_that_ran(tmp_path, capsys):
    write_case(small_day(1), tmp_path)
    ablation.main(["--set", "small", f"{tmp_path}:60", "--only", "first_plan", "calming"])
    *_, ran, idle = capsys.readouterr().out.splitlines()
    assert ran.startswith("| `first_plan` | ×")
    assert idle == "| `calming` |  |"
