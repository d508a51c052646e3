"""A closing in a few lines, for the terminal and the run's page in Prefect."""

from collections.abc import Iterator

from fwdrev.dispatch.wording import printable
from fwdrev.ingest.faults.problems import counted
from fwdrev.ledger.layout import SETTLEMENT
from fwdrev.model.closing import Actual, Closing
from fwdrev.model.measure import Measure

from .closing import Closed

_MOST_CUSTOMERS = 20


def closing_headline(closed: Closed) -> str:
    closing, text = closed.closing, Measure(closed.room_step).text
    full, empties = [each.full for each in closing.customers], [each.empties for each in closing.customers]
    ordered, delivered = sum(each.ordered for each in full), sum(each.actual for each in full)
    # Units are rounded up and the fill rate is not, so a difference alone proves nothing.
    is_beyond = any(line.full.actual > line.full.ordered for each in closing.customers for line in each.lines)
    unasked = round(delivered - closed.fill_rate * ordered) if is_beyond and closed.fill_rate is not None else 0
    rate = "" if closed.fill_rate is None else f", fill rate {closed.fill_rate:.1%}"
    return (
        f"{closing.date}: delivered {text(delivered)} of {text(ordered)} ordered{rate};"
        f" {text(sum(each.actual for each in empties))} empties back"
        f" of {text(sum(each.planned for each in empties))} planned"
    ) + (f"; {text(unasked)} of those delivered filled no order" if unasked > 0 else "")


def closed_lines(closed: Closed) -> list[str]:
    closing, measure = closed.closing, Measure(closed.room_step)
    notable = [
        printable(_customer_line(each, measure)) for each in closing.customers if each.note or not each.is_as_planned
    ]
    named = sum(each.driver is not None for each in closing.customers)
    if len(notable) > _MOST_CUSTOMERS:
        notable[_MOST_CUSTOMERS:] = [f"... and {len(notable) - _MOST_CUSTOMERS:,} more; the record lists all."]
    verdict = "Recorded" if closed.is_new else "Nothing new: the figures are those of"
    return [
        closing_headline(closed),
        *(notable or ["Every customer went as planned."]),
        *([f"Who came is recorded for {counted(named, 'customer')}."] if named else []),
        *_takings(closing),
        _backlog_line(closed),
        f"{verdict} closing {closing.closing}, against revision {closing.revision}.",
        *([f"Settlement: {page}"] if (page := closed.file.with_name(SETTLEMENT)).is_file() else []),
        f"Record: {closed.file}",
    ]


def _takings(closing: Closing) -> Iterator[str]:
    if cash := [each for each in closing.customers if each.due or each.paid is not None]:
        paid, due = sum(each.paid or 0 for each in cash), sum(each.due or 0 for each in cash)
        blank = sum(each.paid is None for each in cash)
        rest = f"; no payment is entered for {counted(blank, 'customer')}" if blank else ""
        yield f"Cash: {paid:,.2f} paid, {due:,.2f} due{rest}."
        missed = (each for each in cash if each.full.ordered and not each.full.actual)
        if later := sum(max((each.due or 0) - (each.paid or 0), 0) for each in missed):
            yield f"Of what is due, {later:,.2f} is for goods that did not come, and counts on the day that they do."
    if closing.trucks:
        yield f"The km or hours of {counted(len(closing.trucks), 'truck')} are recorded."


def _customer_line(actual: Actual, measure: Measure) -> str:
    differences = ", ".join(_differences(actual, measure)) or "as planned"
    return f"{actual.customer}: {differences}" + (f" ({actual.note})" if actual.note else "")


def _differences(actual: Actual, measure: Measure) -> Iterator[str]:
    for line in actual.lines:
        for verb, tally in (("delivered", line.full), ("collected", line.empties)):
            if tally.actual != tally.planned:
                found, planned = (measure.text(count, line.product) for count in (tally.actual, tally.planned))
                yield f"{verb} {found} of {planned}" + (f" × {line.product}" if line.product else "")


def _backlog_line(closed: Closed) -> str:
    owed = closed.backlog
    if not owed.customers:
        return "No backlog."
    fate = (
        "It is added to the next planned day."
        if closed.is_carried
        else "The next day's sheets list it; with [backlog] carry = true it is planned too."
    )
    where, text = counted(owed.customers, "customer"), Measure(closed.room_step).text
    return f"Backlog: {text(owed.full)} to deliver and {text(owed.empties)} to collect, at {where}. {fate}"
