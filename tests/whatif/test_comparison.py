import csv
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from fwdrev.model import Shortfall, Truck, TruckRules
from fwdrev.whatif import Comparison, Figures, Source, as_csv, as_html, as_json, as_text, build_variants
from tests.builders import customer, day, depot, edited, plan_of, plant, tour, trip, trucks, unserved

CASE = day(plant(), depot(), customer("a", 1), customer("b", 21), trucks("P", fixed_cost=30), trucks("D"))
PLAN = plan_of(
    CASE,
    tour(CASE, "P", "a", vehicle_type="van"),
    tour(CASE, "D", "b", vehicle_type="van", depart_min=90),
    replenishments=[trip(CASE, "P", "D")],
)
PARTIAL = plan_of(CASE, PLAN.tours[0], unserved=[unserved(CASE, "b")], shortfalls=[Shortfall(site="P", quantity=4)])


def compared(*plans, names="ABC"):
    variants = build_variants([Source(replace(CASE, name=name), None) for name in names[: len(plans)]], [])
    return Comparison(variants, [[Figures.of(CASE, plan)] for plan in plans])


def costing(cost, lower_bound):
    gap = None if lower_bound is None else 1 - lower_bound / cost
    return edited(PLAN, cost=cost, lower_bound=lower_bound, gap=gap, status="optimal" if gap == 0 else "feasible")


def test_the_parts_add_up_to_the_cost():
    [record] = json.loads(as_json(compared(PLAN)))
    assert [record[part] for part in ("fixed_cost", "distance_cost", "trunk_cost", "cost")] == [80, 40, 375, 495]
    assert [record[count] for count in ("tours", "replenishments", "recoveries", "unserved")] == [2, 1, 0, 0]


@pytest.mark.parametrize(
    ("first", "second", "in_doubt"),
    [
        ((100, 100), (110, 110), False),
        ((100, 100), (100, 100), False),
        ((100, 100), (110, 101), False),
        ((100, 100), (110, 99), True),
        ((110, 99), (100, 100), True),
        ((100, 50), (110, 110), False),
        ((100, None), (110, 105), False),
        ((100, 100), (110, None), True),
        ((100, 100), (100, 99), True),
        ((100, 99), (100, 100), True),
    ],
)
def test_a_difference_is_in_doubt_if_a_longer_search_could_overturn_it(first, second, in_doubt):
    comparison = compared(costing(*first), costing(*second))
    record = json.loads(as_json(comparison))[1]
    assert (record["difference"], record["difference_in_doubt"]) == (second[0] - first[0], in_doubt)
    assert record["in_doubt_with"] == ["A"] * in_doubt
    for text in as_text(comparison), as_html(comparison):
        assert ("proves nothing:" in text.replace("\n ", "")) == ("0.00?" in text) == in_doubt


def test_doubt_between_later_rows_is_reported_too():
    assert compared(costing(50, 50), costing(100, 100), costing(103, 95)).notes()[0] == (
        "The difference of 3.00 between row 2 (B) and row 3 (C) proves nothing:"
        " it is smaller than the gap of row 3, which may yet fall by 8.00."
    )


def test_trucks_their_hours_and_their_cost():
    rules = TruckRules(tours_per_truck=2, reload_min=15, day_cost=100, cost_per_hour=30)
    case = day(plant(), customer("a", 1), customer("b", 1), replace(trucks("P"), rules=rules))
    tours = (
        edited(tour(case, "P", name, vehicle_type="van", depart_min=leaves), truck="P-T1")
        for name, leaves in (("a", 0), ("b", 94))  # each is out for 26 min
    )
    van = Truck(id="P-T1", site="P", vehicle_type="van", tours=("P-1", "P-2"), start_min=0, end_min=120, cost=160)
    plan = plan_of(case, *tours, trucks=[van], cost=300)
    comparison = Comparison(build_variants([Source(case, None)], []), [[Figures.of(case, plan)]])
    [record] = json.loads(as_json(comparison))
    assert [record[name] for name in ("trucks_cost", "trucks", "paid_hours")] == [160, 1, 2]
    assert record["waiting_hours"] == pytest.approx((94 - 26 - 15) / 60)
    header, row = (" ".join(line.split()) for line in as_text(comparison).splitlines())
    assert "trunk wages trucks paid h waiting h tours" in header
    assert "300.00 100.00 40.00 0.00 160.00 1 2.0 0.9 2" in row
    page = as_html(comparison)
    assert "Wages and day costs: 160.00" in page
    assert "<td>160.00</td><td>1</td><td>2.0</td><td>0.9</td>" in page


def test_a_partial_plan_is_not_shown_as_a_saving():
    comparison = compared(costing(495, 495), PARTIAL)
    assert json.loads(as_json(comparison))[1]["difference"] is None
    assert comparison.notes() == [
        "Row 2 (B) leaves 1 customer unserved (10 units; stock) and falls 4 short of the empties required.",
        "A partial plan leaves work undone, so its cost is not comparable with the others.",
    ]


def test_names_stay_text_in_the_spreadsheet_and_on_the_page():
    comparison = compared(costing(495, 495), costing(400, 400), names=["=1+1", "<b>&"])
    rows = list(csv.DictReader(as_csv(comparison).splitlines()))
    assert [(row["name"], row["difference"]) for row in rows] == [("'=1+1", ""), ("<b>&", "-95")]
    assert "<b>" not in as_html(comparison)


def test_the_chart_is_drawn_to_scale_and_needs_no_other_file():
    page = as_html(compared(PLAN, PARTIAL))
    chart = ElementTree.fromstring(re.search(r'<section class="chart".*?</section>', page, re.S)[0])
    widths = [float(bar.get("width").removesuffix("%")) for bar in chart.iterfind(".//rect[@class]")]
    assert [width * 375 / widths[2] for width in widths] == pytest.approx([80, 40, 375, 30, 20], abs=0.1)
    assert re.findall(r'(?:src|href)="([^"]*)"', page) == ["data:,"]


def test_a_day_that_costs_nothing_still_has_a_chart():
    assert ">0.00" in as_html(compared(plan_of(CASE, status="optimal", lower_bound=0)))
