"""The changes of a revision, for the terminal."""

from collections.abc import Iterator

from ..model import Case, Plan
from ..model.settled import as_planned
from .sheets.alert import Alert
from .sheets.changes import Changes, compare, day_before
from .sheets.day import Day
from .sheets.quality import calm_sentence, quality_sentence
from .wording import printable

_MOST_LINES = 40


def changes_summary(case: Case, previous: Plan, plan: Plan, *, previous_case: Case | None = None) -> str:
    """What changed, what it costs and which sheets to reprint.

    `previous_case` is the case that `previous` was planned from. Without it, a new address or stock count that
    leaves the tours as they were goes unnoticed.
    """
    case = as_planned(case, plan)
    day = Day.to_print(case, plan, previous_case)
    changes = compare(day_before(case, previous, previous_case), day)
    return "\n".join(map(printable, _lines(day, changes)))


def _lines(day: Day, changes: Changes) -> Iterator[str]:
    words, plan, previous = day.words, day.plan, changes.before.plan
    yield words("changes_title", was=previous.revision, now=plan.revision)
    yield from (f"! {_spoken(call)}" for call in (*changes.calls, *changes.doubts))
    details = list(_details(day, changes))
    yield from details[:_MOST_LINES] or ["  " + words("no_tour_changes")]
    if len(details) > _MOST_LINES:
        yield "  " + words("more_in_changes", n=len(details) - _MOST_LINES)
    difference = words.money(round(plan.cost, 2) - round(previous.cost, 2), signed=True)
    cost = words("was_now", what=words("cost"), was=words.money(previous.cost), now=words.money(plan.cost))
    yield f"{cost} ({difference}). {quality_sentence(plan, words)}"
    if calm := calm_sentence(plan, words):
        yield calm
    if changes.wishes:
        yield f"{words('wishes')}: {' '.join(changes.wishes)}"
    if tours := [sheet.tour.id for sheet in changes.tours_to_reprint]:
        yield words("reprint_tours", tours=", ".join(tours))
    files = [f"{day.file_stems[site.id]}.pdf" for site in changes.sites_to_reprint]
    files += ["delivery_notes.pdf"] * bool(changes.notes_to_reprint)
    files += ["settlement.pdf" if day.case.settings.report.delivery_notes else "settlement.html"] * bool(
        changes.forms_to_reprint
    )
    if files:
        yield words("reprint_sites", files=", ".join(files))
    if not tours and not files:
        yield words("reprint_nothing")
    if changes.withdrawn:
        yield words("take_back", tours=", ".join(sheet.tour.id for sheet in changes.withdrawn))


def _details(day: Day, changes: Changes) -> Iterator[str]:
    yield from (f"! {alert.headline} {alert.rest}" for alert in changes.new_alerts)
    yield from (f"! {_spoken(call)}" for call in changes.loss_calls)
    for handover in changes.handovers:
        yield f"  {handover.headline}"
        yield from (f"    {line}" for line in handover.lines)
    yield from (f"! {_spoken(call)}" for call in changes.duty_calls)
    yield from (f"  {day.words('settled')}: {alert.headline}" for alert in changes.settled_alerts)
    yield from (f"  {line}" for line in changes.other_days)
    for name, change in changes.tours.items():
        yield f"  {day.words('tour')} {name}: {day.words(change.kind)}"
        yield from (f"    {detail}" for detail in change.details)
    yield from (f"  {line}" for line in changes.trunk)
    yield from (f"  {reload.headline} {reload.detail}" for reload in changes.trunk_reloads if day.case.by_product)
    yield from (f"  {_spoken(call)}" for call in changes.customer_calls)


def _spoken(call: Alert) -> str:
    return f"{call.headline} {call.detail} {call.phone}".rstrip()
