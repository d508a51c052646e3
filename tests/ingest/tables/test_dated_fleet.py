import datetime as dt

from tests.ingest.cases import DAY, only_problem, read

USUAL = "site,type,count,capacity,date\nP,van,3,120,\nD,van,2,120,\n"


def counts(case):
    return {(truck.site, truck.type): truck.count for truck in case.fleet}


def test_a_dated_row_replaces_the_undated_one_on_its_day_alone(tmp_path):
    fleet = USUAL + "P,van,2,120,2026-12-22\nP,hired,1,500,2026-12-22\n"
    today, tomorrow = (read(tmp_path, date, fleet=fleet) for date in (DAY, DAY + dt.timedelta(1)))
    assert counts(today) == {("P", "van"): 2, ("P", "hired"): 1, ("D", "van"): 2}
    assert counts(tomorrow) == {("P", "van"): 3, ("D", "van"): 2}
    assert not [warning for warning in today.warnings + tomorrow.warnings if "fleet" in warning]


def test_a_figure_that_the_dated_row_leaves_out_is_warned_of(tmp_path):
    case = read(tmp_path, fleet=USUAL + "P,van,2,,2026-12-22\n")
    assert {truck.site: truck.capacity for truck in case.fleet} == {"P": 300, "D": 120}
    assert any("row 4" in warning and "capacity" in warning and "undated row" in warning for warning in case.warnings)


def test_a_date_that_cannot_be_read_is_ignored_with_a_warning(tmp_path):
    case = read(tmp_path, fleet="site,type,count,date\nP,van,3,since May\n")
    assert counts(case) == {("P", "van"): 3}
    assert any("since May" in warning and "ignored" in warning for warning in case.warnings)


def test_a_fleet_of_other_days_alone_is_warned_of(tmp_path):
    case = read(tmp_path, fleet="site,type,count,date\nP,van,3,2026-12-21\n")
    assert case.fleet == ()
    assert any("no row for 2026-12-22" in warning for warning in case.warnings)


def test_two_rows_for_the_day_are_refused(tmp_path):
    assert "earlier row" in only_problem(tmp_path, fleet=USUAL + "P,van,2,120,2026-12-22\n" * 2).cause
