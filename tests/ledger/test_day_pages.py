"""The status and the page of the close follow the day, and no revision's file changes."""

import datetime as dt
import os
import shutil

from fwdrev.ledger import finish_interrupted, open_archive
from tests.builders import DATE, customer, day, plan_of, tour
from tests.dispatch.days import page_text
from tests.flows.cases import contents
from tests.ledger.publishing import close, publish, simple_day
from tests.ledger.test_figures import publish_carrying

NEXT = DATE + dt.timedelta(days=1)


def status(out, date=DATE):
    return (out / str(date) / "status.js").read_text("utf-8")


def test_a_day_is_called_out_of_date_until_it_is_planned_again(tmp_path):
    for date, quantity in ((DATE, 10), (NEXT, 10), (DATE, 25)):
        publish_carrying(tmp_path, date, quantity)
    assert "out of date" in status(tmp_path, NEXT) and "out of date" not in status(tmp_path)
    publish_carrying(tmp_path, NEXT, 10)
    assert "out of date" not in status(tmp_path, NEXT)


def test_the_pages_are_rebuilt_with_the_ledger_and_leave_the_revisions_alone(tmp_path):
    publish_carrying(tmp_path, DATE, 10)
    first = contents(folder := tmp_path / str(DATE) / "r1")
    publish_carrying(tmp_path, NEXT, 10)
    publish(tmp_path, *simple_day())
    close(tmp_path, *simple_day(), a=4)
    pages = {path: path.read_bytes() for name in ("status.js", "close.html") for path in tmp_path.glob(f"*/{name}")}
    assert len(pages) == 3
    for path in pages:
        path.write_text("behind the times")
    (tmp_path / "ledger.sqlite").unlink()
    finish_interrupted(tmp_path)
    assert {path: path.read_bytes() for path in pages} == pages
    assert contents(folder) == first


def test_a_close_says_when_its_day_was_revised_since(tmp_path):
    publish(tmp_path, *simple_day())
    close(tmp_path, *simple_day(), a=4)
    page = tmp_path / str(DATE) / "close.html"
    assert "a Got less 10 10 4 4 4" in page_text(page) and "revised after" not in page_text(page)
    publish(tmp_path, *simple_day(20))
    assert "revised after this closing" in page_text(page)


def test_lost_pages_come_back_and_an_archived_day_gets_no_folder(tmp_path):
    publish(tmp_path, *simple_day())
    close(tmp_path, *simple_day(), a=4)
    shutil.rmtree(archived := publish(tmp_path, *simple_day(date=NEXT)).parent)
    for name in ("status.js", "close.html"):
        (tmp_path / str(DATE) / name).unlink()
    publish(tmp_path, *simple_day(date=NEXT + dt.timedelta(days=1)))
    assert "Got less" in page_text(tmp_path / str(DATE) / "close.html")
    assert not archived.exists()


def test_a_damaged_closing_stops_nothing_and_the_day_stays_closed(tmp_path):
    publish(tmp_path, *simple_day())
    close(tmp_path, *simple_day(), a=4)
    (tmp_path / str(DATE) / "close-1.json").write_text("{")
    publish(tmp_path, *simple_day(20))
    assert "is closed" in status(tmp_path) and "revision 2" in status(tmp_path)


def test_a_status_that_stays_held_is_replaced_later(tmp_path, monkeypatch):
    monkeypatch.setattr("fwdrev.held_files.sleep", lambda seconds: None)
    publish(tmp_path, *simple_day())

    def replace_unless_held(source, target, replace=os.replace):
        if target.name == "status.js":
            raise PermissionError("Access is denied")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace_unless_held)
        publish(tmp_path, *simple_day(20))
    assert "../r1/" in status(tmp_path)
    with open_archive(tmp_path):
        assert "../r2/" in status(tmp_path)


def test_each_day_keeps_its_own_language(tmp_path):
    case = day(customer("a"), date=NEXT, report={"language": "es"})
    publish(tmp_path, case, plan := plan_of(case, tour(case, "P", "a")))
    close(tmp_path, case, plan, a=0)
    publish(tmp_path, *simple_day())
    assert "Reemplazada" in status(tmp_path, NEXT)
    assert "Qué se debe a quién" in page_text(tmp_path / str(NEXT) / "close.html")
