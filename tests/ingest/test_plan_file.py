import json

from fwdrev.ingest import read_plan


def test_trucks_and_their_tours_may_be_typed_as_numbers(tmp_path):
    stop = {"customer": 7, "start_min": 12, "deliver": 5, "collect": 0}
    tour = {"id": 2, "truck": 1, "site": "P", "depart_min": 0, "return_min": 42, "km": 8, "cost": 130, "stops": [stop]}
    truck = {"id": 1, "site": "P", "tours": [2], "start_min": 0, "end_min": 42}
    document = {"date": "2026-12-22", "cost": 130, "tours": [tour], "trucks": [truck]}
    (tmp_path / "plan.json").write_text(json.dumps(document))
    plan = read_plan(tmp_path / "plan.json")
    assert (plan.tours[0].truck, plan.trucks[0].id, plan.trucks[0].tours) == ("1", "1", ("2",))
