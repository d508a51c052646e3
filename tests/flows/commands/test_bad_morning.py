"""What the dispatcher tells `replan`, from the command line to the published files."""

import pytest

from fwdrev import dispatch, read_case
from fwdrev.dispatch import revision
from fwdrev.model import Plan
from tests.dispatch.days import assert_in_order, page_text
from tests.flows.cases import DAY, contents, published, write_tables

CUSTOMERS = "id,x,y,earliest_min,latest_min,phone\na,2,0,,,555-1\nb,3,0,,,555-2\nc,-4,0,,,\nd,-5,0,,,\n"
ORDERS = "customer,quantity\na,100\nb,120\nc,150\nd,60\n"


class Morning:
    """One plant, a tour to a and b in the east and one to c and d in the west. Both leave at 06:00."""

    def __init__(self, fwdrev, folder, settings="", **tables):
        usual = {"sites": "id,kind,x,y\nP,plant,0,0\n", "stocks": "site,full\nP,1000\n"}
        self.folder = write_tables(
            folder, settings or None, **usual | {"customers": CUSTOMERS, "orders": ORDERS} | tables
        )
        self._fwdrev, self.revision = fwdrev, 1
        assert fwdrev("plan", folder, "--date", DAY, "--direct").code == 0
        self.first = self.plan
        self.east, self.west = self.tour_of("a")["id"], self.tour_of("c")["id"]

    @property
    def plan(self):
        return published(self.folder, self.revision)

    def replan(self, *options, code=0, **tables):
        write_tables(self.folder, **tables)
        result = self._fwdrev("replan", self.folder, "--date", DAY, "--direct", *options)
        assert result.code == code, result.err
        self.revision += "Published revision" in result.out
        return result.out

    def refusal(self, *options, **tables):
        before = contents(write_tables(self.folder, **tables))
        result = self._fwdrev("replan", self.folder, "--date", DAY, "--direct", *options)
        assert result.code == 2
        assert contents(self.folder) == before
        return result.err

    def tour_of(self, customer):
        return next(tour for tour in self.plan["tours"] if customer in stops(tour))

    def tour(self, name, plan=None):
        return next(tour for tour in (plan or self.plan)["tours"] if tour["id"] == name)

    def is_as_at_first(self, name):
        return self.tour(name) == self.tour(name, self.first) | {"frozen": True}

    def page(self, name):
        """Of the last revision. Sheets take long to make, so only those that are looked at are."""
        folders = [self.folder / "plans" / DAY / f"r{number}" for number in (self.revision - 1, self.revision)]
        earlier, case = (read_case(folder / "inputs") for folder in folders)
        previous, plan = (Plan.model_validate_json((folder / "plan.json").read_text()) for folder in folders)
        if not (folders[1] / name).exists():
            revision.render(case, plan, folders[1], previous=previous, previous_case=earlier)
        return page_text(folders[1] / name)


def stops(tour):
    return [stop["customer"] for stop in tour["stops"]]


@pytest.fixture
def start(fwdrev, tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "render", lambda *arguments, **options: None)
    monkeypatch.setattr(revision, "write_pdf", lambda path, title, books: list(books))
    return lambda **changes: Morning(fwdrev, tmp_path / "brewery", **changes)


@pytest.fixture
def morning(start):
    return start()


LATE = "site,full,produced,ready_at\nP,0,1000,08:00\n"


def test_tours_whose_stock_was_late_are_planned_anew_until_the_dispatcher_vouches_for_one(morning):
    said = morning.replan("--now", "07:00", stocks=LATE)
    assert f"{morning.east} cannot have left at 06:00" in said
    assert "It loads 220, and P has 0 until more is ready at 08:00." in said
    assert [(tour["frozen"], tour["depart_min"]) for tour in morning.plan["tours"]] == [(False, 120)] * 2
    assert morning.plan["overdrafts"] == []

    assert "Negative stock: P lacks 220" in morning.replan("--now", "07:05", "--left", morning.east)
    assert morning.is_as_at_first(morning.east)
    assert "The stock of P goes below zero, by 220 units." in morning.page("site-P.html")
    morning.replan("--now", "07:10", orders=ORDERS.replace("d,60", "d,70"))
    assert morning.is_as_at_first(morning.east)


def test_a_lock_vouches_for_a_tour_in_later_revisions_too(morning):
    morning.replan("--now", "07:00", "--lock", morning.east, stocks=LATE)
    morning.replan("--force")
    assert morning.is_as_at_first(morning.east)
    assert morning.plan["overdrafts"] == [{"site": "P", "quantity": 220, "product": ""}]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"stocks": "site,full\nP,230\n"}, "no_stock"),
        ({"fleet": f"site,type,count,date\nP,van,2,\nP,van,1,{DAY}\n"}, "no_truck"),
    ],
)
def test_of_two_tours_only_one_can_have_left(start, change, cause):
    morning = start(fleet="site,type,count\nP,van,2\n")
    morning.replan("--now", "06:30", code=3, **change)
    assert [tour["frozen"] for tour in morning.plan["tours"]] == [True]
    assert [setback["cause"] for setback in morning.plan["setbacks"]] == [cause]


def test_a_held_tour_leaves_after_the_loading_time_and_is_then_gone(morning):
    assert "Nothing new" in morning.replan("--now", "06:30")
    morning.replan("--now", "06:30", "--held", morning.west)
    assert (morning.tour(morning.west)["depart_min"], morning.tour(morning.west)["frozen"]) == (50, False)
    assert morning.is_as_at_first(morning.east)
    morning.replan("--now", "07:00", "--force")
    assert (morning.tour(morning.west)["depart_min"], morning.tour(morning.west)["frozen"]) == (50, True)


def test_an_earlier_now_is_news(morning):
    morning.replan("--now", "06:30", "--force")
    morning.replan("--now", "05:00")
    assert (morning.revision, morning.plan["tours"]) == (3, morning.first["tours"])


def test_a_breakdown_strands_its_load_and_can_be_taken_back(morning):
    made, missed = morning.tour(morning.east)["stops"]
    breakdown = "--now", "07:00", "--broken", f"{morning.east}:1"
    morning.replan(*breakdown)
    broken, relief = morning.tour(morning.east), morning.tour_of(missed["customer"])
    assert (broken["stops"], broken["stranded"], broken["broken"]) == ([made], [missed], True)
    assert relief["depart_min"] == 80
    assert relief["truck"] != broken["truck"]
    assert_in_order(
        morning.page("changes.html"),
        "What to do",
        f"Phone the driver of {morning.east}. Make no more stops.",
        f"Still on it: {missed['deliver']} units.",
        "Sheets to reprint",
    )
    assert "Closing 570 " in morning.page("site-P.html")
    assert "Nothing new" in morning.replan(*breakdown)

    assert "Carry on with the tour" in morning.replan("--forget", morning.east)
    assert morning.is_as_at_first(morning.east)
    assert len(morning.plan["tours"]) == 2


def test_stranded_goods_cannot_go_out_again(start):
    morning = start(stocks="site,full\nP,430\n")
    morning.replan("--now", "06:10", "--broken", morning.east, code=3)
    assert [(entry["customer"], entry["reason"]) for entry in morning.plan["unserved"]] == [
        ("a", "stock"),
        ("b", "stock"),
    ]


def test_the_sheets_do_not_say_that_a_broken_truck_is_back(morning):
    on_board = {"a": 100, "b": 120}[stops(morning.tour(morning.east))[1]]  # either way round costs the same
    morning.replan("--now", "07:30", "--broken", f"{morning.east}:1")
    assert "Broke down. The load goes back to P" in morning.page("drivers.html")
    assert f"Not delivered, brought back +{on_board}" in morning.page("site-P.html")


def test_a_truck_that_breaks_down_at_the_site_stays_out_for_the_day(start):
    morning = start(fleet="site,type,count\nP,van,2\n")
    morning.replan("--broken", morning.east, code=3)
    assert f"{morning.east}, due out at 06:00, is withdrawn." in morning.page("site-P.html")
    assert f"{morning.east}, if it is loaded already: Take off everything: 220 units." in morning.page("changes.html")
    morning.replan(code=3, orders=ORDERS.replace("d,60", "d,70"))
    assert len(morning.plan["trucks"]) == 1


def test_a_move_is_remembered_until_it_is_forgotten(morning):
    morning.replan("--move", f"d={morning.east}")
    assert morning.tour_of("d")["id"] == morning.east
    assert f"{morning.east}, if it is loaded already: Put on 60 units for d." in morning.page("changes.html")
    assert morning.plan["fresh_cost"] == morning.plan["cost"]
    assert f"d is on {morning.east}." in morning.replan(orders=ORDERS.replace("c,150", "c,160"))
    assert morning.tour_of("d")["id"] == morning.east
    morning.replan("--forget", "d")
    assert morning.plan["wishes"]["moves"] == {}


def test_a_tour_serves_just_its_list_in_that_order(morning):
    morning.replan("--tour", f"{morning.east}=b,d,a")
    assert stops(morning.tour(morning.east)) == ["b", "d", "a"]
    refusal = morning.refusal(orders=ORDERS.replace("d,60", "d,90"))
    assert f"with 310 units (load): its truck's capacity is 300. --forget {morning.east}" in refusal


def test_the_page_says_what_it_costs_to_change_little(start):
    morning = start(settings="[replan]\ntour_change_cost = 100\n")
    morning.replan(orders=ORDERS.replace("c,150", "c,10"))
    assert (morning.plan["cost"], morning.plan["fresh_cost"]) == (260, 210)
    assert "Changing little costs 50.00 (23.8%) more than the fresh plan" in morning.page("changes.html")


def test_a_dry_run_shows_the_changes_and_writes_nothing(morning):
    before = contents(morning.folder)
    said = morning.replan("--move", f"d={morning.east}", "--dry-run")
    assert_in_order(said, f"Takes d from {morning.west}", "Cost: ", "Dry run: nothing is published.")
    assert contents(morning.folder) == before


def test_what_cannot_be_is_refused_with_the_reason(morning):
    east, west = morning.east, morning.west
    for options, complaint in [
        (["--move", f"c={east}"], "would leave P with 370 units (load)"),
        (["--move", "c"], "CUSTOMER=TOUR"),
        (["--move", f"cc={east}"], "no customer cc. The nearest ids are c."),
        (["--move", "c=P-9"], "no such tour"),
        (["--move", f"d={east}", "--tour", f"{west}=d"], "d is named 2 times"),
        (["--move", f"d={east}", "--now", "06:30"], f"left at 06:00. If it is still there, add --held {east}"),
        (["--move", f"d={east}", "--now", "06:30", "--held", east], f"d is on {west}, which left at 06:00"),
        (["--tour", f"{east}="], "TOUR=C1,C2,C3"),
        (["--broken", f"{east}:3", "--now", "06:30"], "has only 2 stops"),
        (["--broken", f"{east}:1"], "has not left"),
        (["--broken", f"{east}:x"], "TOUR:N"),
        (["--held", east, "--lock", east, "--now", "06:30"], "cannot be kept"),
        (["--left", east], "not due out before 06:00"),
        (["--forget", "a"], "Nothing is remembered"),
    ]:
        assert complaint in morning.refusal(*options)


def test_with_carried_stock_only_the_changed_site_is_reprinted(fwdrev, start):
    morning = start(
        sites="id,kind,x,y\nP,plant,3,1\nQ,plant,-4,1\n", stocks=f"site,full,date\nP,1000,{DAY}\nQ,1000,{DAY}\n"
    )
    next_day = morning.folder, "--date", "2091-03-05", "--direct"
    fwdrev("plan", *next_day)
    write_tables(morning.folder, orders=ORDERS.replace("d,60", "d,70"))
    assert "Reprint: site-Q.pdf, settlement.html\n" in fwdrev("replan", *next_day).out
