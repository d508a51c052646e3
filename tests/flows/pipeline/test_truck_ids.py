from fwdrev.dispatch import revision
from fwdrev.flows.pipeline.truck_ids import with_lasting_truck_ids
from fwdrev.model.plan import Setback
from tests.builders import customer, day, edited, plan_of, tour, trucks
from tests.dispatch.days import page_text
from tests.flows.cases import DAY, published, write_tables

CASE = day(customer("a"), customer("b", 2), trucks(), trucks(type="dray"))


def plan(*days, **stated):
    """Each is a truck's id, its type and its one customer."""
    tours = (tour(CASE, "P", name, truck=truck, vehicle_type=kind) for truck, kind, name in map(str.split, days))
    return plan_of(CASE, *tours, **stated)


def ids(new, *earlier):
    renamed = with_lasting_truck_ids(CASE, new, earlier)
    assert {t.id: t.tours for t in renamed.trucks} == {t.truck: (t.id,) for t in renamed.tours}
    return [t.truck for t in renamed.tours]


def test_trucks_that_are_alike_go_by_their_customers():
    assert ids(plan("P-T1 van b", "P-T2 van a"), plan("P-T1 van a", "P-T2 van b")) == ["P-T2", "P-T1"]


def test_an_id_that_rested_for_a_revision_returns_to_its_type_only():
    earlier = plan("P-T1 van a", "P-T2 dray b"), plan("P-T1 van a")
    assert ids(plan("P-T1 van a", "P-T2 van b"), *earlier) == ["P-T1", "P-T3"]
    assert ids(plan("P-T1 van a", "P-T7 dray b"), *earlier) == ["P-T1", "P-T2"]


def test_a_truck_that_has_left_or_broken_down_lends_its_id_to_no_other():
    first, new = plan("P-T1 van a", "P-T2 van b"), plan("P-T1 van b", "P-T3 van a")
    broken = Setback(cause="broken", planned=first.tours[1])
    new = edited(new, tours=(edited(new.tours[0], frozen=True), new.tours[1]), setbacks=(broken,))
    assert ids(new, first) == ["P-T1", "P-T3"]


def test_a_note_follows_its_truck():
    new = plan("P-T1 van b", "P-T2 van a", notes=["No break: P-T1 is out for 400 min"])
    renamed = with_lasting_truck_ids(CASE, new, [plan("P-T1 van a", "P-T2 van b")])
    assert renamed.notes == ("No break: P-T2 is out for 400 min",)


def test_a_day_that_is_planned_afresh_keeps_its_trucks_and_what_is_still_to_do(fwdrev, tmp_path, monkeypatch):
    monkeypatch.setattr(revision, "write_pdf", lambda path, title, books: list(books))
    tables = {
        "sites": "id,kind,x,y\nP,plant,0,0\n",
        "customers": "id,x,y,earliest_min,latest_min\na,2,0,0,20\nb,-3,0,100,120\n",
        "stocks": "site,full\nP,5000\n",
        "fleet": "site,type,count,capacity\nP,dray,1,200\nP,van,1,50\n",
    }
    for number, (a, b) in enumerate([(190, 40), (40, 190), (45, 190)], 1):
        case = write_tables(tmp_path / "case", **tables, orders=f"customer,quantity\na,{a}\nb,{b}\n")
        assert fwdrev("plan", case, "--date", DAY, "--direct").code == 0
        kinds = {truck["id"]: truck["vehicle_type"] for truck in published(case, number)["trucks"]}
        assert kinds == {"P-T1": "dray", "P-T2": "van"}
    left = page_text(case / "plans" / DAY / "r3/changes.html").partition("If you last acted on revision 1")[2]
    assert "Put on 150 units for b. Its load goes on a truck of the type dray, not a truck of the type van." in left
