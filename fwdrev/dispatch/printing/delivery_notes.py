"""A page for each stop, in the order of the drivers' sheets."""

from collections.abc import Callable, Sequence
from pathlib import Path

from ..sheets.bills import noted_lines
from ..sheets.day import Day
from ..sheets.tour_sheet import StopLine
from .pages import Pages
from .pdf import write_sheets


def write_delivery_notes(
    folder: Path, day: Day, pages: Pages, *, pdf_title: str, is_garbled: Callable[[StopLine], bool]
) -> dict[str, range]:
    """Returns the pages of the PDF that each tour's notes are on."""
    tours = [(sheet, lines) for sheet in day.tours if (lines := noted_lines(sheet))]
    notes: list[str] = [
        pages.render("delivery_note.html", sheet=sheet, line=line, is_garbled=is_garbled(line))
        for sheet, lines in tours
        for line in lines
    ]
    customer_of = dict(zip(notes, (line.customer for _, lines in tours for line in lines), strict=True))

    def part_of_pdf(batch: Sequence[str]) -> str:
        customers = [customer_of[note] for note in batch]
        return pages.render("delivery_notes.html", notes=batch, customers=customers, part_of_pdf=True)

    printed = iter(write_sheets(folder / "delivery_notes.pdf", pdf_title, notes, part_of_pdf))
    first_notes = [(sheet, lines[0].number) for sheet, lines in tours]
    html = pages.render("delivery_notes.html", notes=notes, first_notes=first_notes, part_of_pdf=False)
    (folder / "delivery_notes.html").write_text(html, encoding="utf-8")
    by_tour = {sheet.tour.id: [next(printed) for _ in lines] for sheet, lines in tours}
    return {tour: range(own[0].start, own[-1].stop) for tour, own in by_tour.items()}
