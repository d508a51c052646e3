"""Publishing hand-made plans, with or without a mishap at a chosen step."""

import errno
import os
import signal
import sys

from fwdrev.closing import closing_of
from fwdrev.ingest.reading.actuals import Report
from fwdrev.ledger import Unfinished, database, open_archive
from tests.builders import DATE, customer, day, plan_of, tour

UNFINISHED = 99  # a child's exit code


def simple_day(quantity=10, date=DATE):
    case = day(customer("a", deliver=quantity, collect=4), date=date)
    return case, plan_of(case, tour(case, "P", "a"))


def publish(out, case, plan):
    with open_archive(out) as archive, archive.draft() as draft:
        revision = archive.next_revision(case.date)
        (draft / "index.html").write_text(f"sheets of revision {revision}")
        return archive.publish(draft, case, plan.model_copy(update={"revision": revision}), "plan")


def close(out, case, plan, **delivered):
    """Against the day's newest revision, which was published from this case and plan."""
    reports = {name: Report(items={"deliver": {"": units}, "collect": {}}) for name, units in delivered.items()}
    with open_archive(out) as archive:
        plan = plan.model_copy(update={"revision": archive.next_revision(case.date) - 1})
        return archive.close(closing_of(case, plan, reports))


def publish_again(out):
    publish(out, *simple_day(20))


def close_again(out):
    close(out, *simple_day(), a=3)


def publish_with_mishap(out, mishap, step, work=publish_again):
    """For a child process. A step is any touch of a file under `out`, or any statement that changes the ledger."""
    steps = 0

    def take_step(needs_space):
        nonlocal steps
        steps += 1
        if steps >= step and mishap == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        if steps >= step and needs_space:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def on_file_event(event, arguments):
        if event in ("open", "os.mkdir", "os.rename", "shutil.rmtree") and str(arguments[0]).startswith(str(out)):
            writes = event in ("os.mkdir", "os.rename") or (event == "open" and arguments[2] & os.O_CREAT)
            if writes or mishap == "kill":
                take_step(writes)

    def connect(uri, connect=database._connect):
        connection = connect(uri)
        if mishap == "kill" and uri != ":memory:":
            connection.execute("PRAGMA cache_size = 1")  # so that a kill finds half a transaction in the file
            changes = ("BEGIN", "INSERT", "PRAGMA user_version =", "COMMIT")
            connection.set_trace_callback(lambda sql: sql.startswith(changes) and take_step(False))
        return connection

    database._connect = connect
    sys.addaudithook(on_file_event)
    try:
        work(out)
    except OSError as error:
        os._exit(error.errno)
    except Unfinished:
        os._exit(UNFINISHED)
    os._exit(0)
