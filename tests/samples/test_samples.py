import re
from pathlib import Path

from fwdrev.ingest import read_case, read_settings
from fwdrev.model import Settings
from fwdrev.samples import write_demo, write_starter


def test_the_demo_is_the_82_customer_day_with_its_credit(tmp_path):
    write_demo(tmp_path)
    case = read_case(tmp_path)
    assert (len(case.customers), len(case.sites), case.warnings) == (82, 4, ())
    assert "Dondo" in (tmp_path / "README.md").read_text("utf-8")


def test_the_starter_has_a_real_fleet(tmp_path):
    write_starter(tmp_path)
    case = read_case(tmp_path)
    assert ({truck.site for truck in case.fleet}, case.warnings) == (case.site_by_id.keys(), ())
    for truck in case.fleet:
        rules = truck.rules
        assert all([truck.count, rules.tours_per_truck > 1, rules.cost_per_hour, rules.max_shift_min, rules.rest])


def test_the_starter_shows_the_true_defaults(tmp_path):
    """Each key has its default, or a comment that names it. Those in words stand for a key that is left out."""
    write_starter(tmp_path)
    path = tmp_path / "settings.toml"
    text = re.sub(r"^(\w+) = .*; default ([\w.]+).*", r"\1 = \2", path.read_text("utf-8"), flags=re.MULTILINE)
    path.write_text(re.sub(r".*; default: .*|^break_(start|end) .*", "", text, flags=re.MULTILINE), "utf-8")
    settings, usual = read_settings(tmp_path), Settings()
    assert settings.truck_rules(settings.vehicle) == usual.truck_rules(usual.vehicle)
    unset = {"vehicle": {"reload_min", "max_shift_min", "break_min"}}  # by default; the rules above cover them
    assert settings.model_dump(exclude=unset) == usual.model_dump(exclude=unset)


def test_the_brewery_example_reads_without_a_warning_and_uses_every_rule():
    case = read_case(Path(__file__).parents[2] / "examples/brewery")
    assert case.warnings == ()
    assert {len(customer.open_spans) for customer in case.customers if customer.hours} == {0, 1, 2}
    assert all(
        any(getattr(customer, field) for customer in case.customers)
        for field in ("lines", "collect_kg", "vehicle_types", "priority", "driver")
    )
    assert all(truck.max_kg and truck.rules.rest and truck.rules.tours_per_truck > 1 for truck in case.fleet)
    assert all(site.latest_min and case.stock_by_site[site.id].ready_min for site in case.sites)
    assert all(case.drivers_at_work.values()) and any(driver.off for driver in case.drivers)
    assert all(truck.rules.min_paid_min and truck.rules.overtime_cost_per_hour for truck in case.fleet)
    assert any(period.speed < 1 for period in case.traffic)
    assert case.by_product and case.has_trunk_rules and all(product.pallet > 1 for product in case.products)
