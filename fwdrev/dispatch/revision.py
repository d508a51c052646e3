"""Writes the files of one revision."""

import logging
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import plutoprint

from ..model import Case, Plan
from ..model.settled import as_planned
from ..model.truck_figures import TruckFigures
from .drawings.day_map import day_map
from .drawings.hours_chart import hours_chart
from .drawings.sketch import route_sketch
from .drawings.time_axis import time_axis
from .exports.actuals import write_actuals
from .exports.geojson import write_geojson
from .exports.outlook_tables import outlook_tables
from .exports.stock_tables import stock_tables
from .exports.stops import LINE_COLUMNS, STOP_COLUMNS, line_rows, stop_rows, write_table
from .exports.workbook import write_workbook
from .printing.delivery_notes import write_delivery_notes
from .printing.glyphs import unprintable_characters
from .printing.logo import MOST_KB, logo_uri
from .printing.page_fit import PHONE_SKETCH_MM, page_fits
from .printing.pages import OverrideError, Pages
from .printing.pdf import Bookmark, add_bookmarks, lay_out, lay_out_sheets, write_documents, write_pdf
from .sheets.alerts import alerts
from .sheets.arrears import Arrears, Earlier, arrears
from .sheets.backlog import backlog_of
from .sheets.changes import Changes, compare, day_before
from .sheets.day import Day, full_title, title
from .sheets.deferred import left_orders
from .sheets.navigation import route_links
from .sheets.outlook import outlook_of
from .sheets.overview import cost_lines, customer_days, totals
from .sheets.phone_list import phone_list
from .sheets.quality import calm_sentence, quality_sentence
from .sheets.remarks import concerns_the_yard, input_warnings
from .sheets.settlement import settlements
from .sheets.site_sheet import site_sheets
from .sheets.tour_sheet import StopLine, TourSheet
from .wording import Words, printable

_log = logging.getLogger(__name__)
_CHARACTERS_SHOWN = 3


def render(
    case: Case,
    plan: Plan,
    folder: Path,
    *,
    previous: Plan | None = None,
    previous_case: Case | None = None,
    earlier: Sequence[Earlier] = (),
    assets: Path | None = None,
    finished: Callable[[], Plan] | None = None,
) -> None:
    """Writes every file of a revision into `folder`, except plan.json and inputs/.

    `previous` adds changes.html, and `previous_case`, from which it was planned, lets that page see changed
    addresses and stock counts too. The logo and the templates of `[report]` are looked for from `assets`. A fault
    in them becomes a warning on the sheets: the trucks must leave all the same.
    `earlier` are the revisions before `previous`, the oldest first.
    `finished` gives the plan with its `fresh_cost`, if that is still being looked for; it is called last.
    """
    case = as_planned(case, plan)
    whole = Day(case, plan, previous_case)
    folder.mkdir(parents=True, exist_ok=True)
    stops, lines, measure = list(stop_rows(whole)), list(line_rows(whole)), whole.case.settings.measure
    write_table(folder, "stops", STOP_COLUMNS, stops, measure)
    if whole.assortment.is_used:
        write_table(folder, "lines", LINE_COLUMNS, lines, measure)
    further = stock_tables(whole) | outlook_tables(whole)
    for name, table in further.items():
        write_table(folder, name, *table, measure)
    write_workbook(folder / "plan.xlsx", whole, stops, lines, further)
    write_geojson(folder / "plan.geojson", whole)
    write_actuals(folder, whole)

    day = Day.to_print(case, plan, previous_case)
    changes = compare(day_before(case, previous, previous_case), day) if previous else None
    sheets = _Sheets(day, changes, folder, assets or Path(), finished or (lambda: plan))
    if changes:
        sheets.arrears = list(arrears(case, day, changes, earlier))
        sheets.revisions = [*(own.revision for own, _ in earlier), changes.before.plan.revision]
    try:
        sheets.write()
    except OverrideError as error:
        sheets.drop_overrides(error)
        sheets.write()


def render_day_index(case: Case, revision: int) -> str:
    """The page in a day's folder that leads to its newest revision."""
    pages = Pages(None, t=Words(case.settings), report=case.settings.report)
    return str(pages.render("newest.html", date=case.date, revision=revision))


class _Sheets:
    """The HTML and PDF files."""

    def __init__(
        self, day: Day, changes: Changes | None, folder: Path, assets: Path, finished: Callable[[], Plan]
    ) -> None:
        self._day, self._changes, self._folder, self._finished = day, changes, folder, finished
        self.arrears: list[Arrears] = []
        self.revisions: list[int] = []  # the day's earlier ones
        self._faults: list[str] = []  # in making the sheets
        report = day.case.settings.report
        self._logo = logo_uri(assets / report.logo) if report.logo else None
        if report.logo and not self._logo:
            self._warn("bad_logo", path=report.logo, kb=MOST_KB)
        self._overrides = _folder(assets / report.templates) if report.templates else None
        if report.templates and not self._overrides:
            self._warn("no_templates", path=report.templates)
        self._unprintable = unprintable_characters(_texts(day))
        if self._unprintable:
            examples = (
                f"{character} U+{ord(character):04X}" for character in sorted(self._unprintable)[:_CHARACTERS_SHOWN]
            )
            self._warn("font_missing", examples=", ".join(examples))

    def drop_overrides(self, error: OverrideError) -> None:
        self._overrides = None
        self._warn("bad_template", place=error.place, cause=error.cause)

    def write(self) -> None:
        day, found = self._day, alerts(self._day)
        of_the_input = [warning for warning in day.case.warnings if not concerns_the_yard(warning)]
        news = [*self._changes.withdrawals, *self._changes.doubts] if self._changes else []
        sites, unplaced = site_sheets(day, news + found), [alert for alert in found if alert.site is None]
        has_outlook = bool(day.plan.outlook or day.plan.deferred)
        pages = Pages(
            self._overrides,
            day=day,
            case=day.case,
            plan=day.plan,
            report=day.case.settings.report,
            t=day.words,
            changes=self._changes,
            logo=self._logo,
            warnings=list(filter(concerns_the_yard, day.case.warnings)),
            input_warnings=input_warnings(of_the_input, day.words),
            faults=self._faults,
            backlog=backlog_of(day),
            has_outlook=has_outlook,
            outlook=outlook_of(day, sites),
            axis=time_axis(day.case, day.plan),
            quality=quality_sentence(day.plan, day.words),
        )
        pdf_pages, note_pages = self._write_drivers(pages), {}
        if day.case.settings.report.delivery_notes:
            heading = self._pdf_title(day.words("delivery_notes"))
            note_pages = write_delivery_notes(self._folder, day, pages, pdf_title=heading, is_garbled=self._is_garbled)
        for sheet in sites:
            stem = day.file_stems[sheet.site.id]
            html = pages.render("site.html", sheet=sheet, stem=stem, unplaced=unplaced)
            self._save(f"{stem}.html", html)
            write_pdf(self._folder / f"{stem}.pdf", self._pdf_title(title(sheet.site)), [lay_out(html)])
        form_pages = self._write_settlements(pages)
        overview = pages.render(
            "index.html",
            alerts=found,
            sites=[(sheet, totals(sheet.tours)) for sheet in sites],
            totals=totals(day.tours),
            truck_figures=TruckFigures.of(day.truck_days),
            costs=cost_lines(day),
            hours=hours_chart(day.truck_days) if day.has_roster else [],
            map=day_map(day),
            customers=customer_days(day),
            short_orders=phone_list(day),
            has_geojson=(self._folder / "plan.geojson").exists(),
            tables_ahead=[f"{name}.csv" for name in outlook_tables(day)],
        )
        self._save("index.html", overview)
        if has_outlook:
            self._save("outlook.html", pages.render("outlook.html", left=left_orders(day)))
        if self._changes:
            figures = totals(self._changes.before.tours), totals(day.tours)
            trucks = TruckFigures.of(self._changes.before.truck_days), TruckFigures.of(day.truck_days)
            html = pages.render(
                "changes.html",
                calm=calm_sentence(self._finished(), day.words),
                pdf_pages=pdf_pages,
                note_pages=note_pages,
                form_pages=form_pages,
                arrears=self.arrears,
                revisions=self.revisions,
                figures=figures,
                truck_figures=trucks,
            )
            self._save("changes.html", html)

    def _write_drivers(self, pages: Pages) -> dict[str, range]:
        """Returns the pages of drivers.pdf that each tour is on."""
        day = self._day
        versions = [self._tour_sheet(pages, sheet) for sheet in day.tours]
        printed: list[tuple[str, int]] = []

        def part_of_pdf(batch: Sequence[str]) -> str:
            return pages.render("drivers.html", sheets=batch, part_of_pdf=True)

        def books() -> Iterator[plutoprint.Book]:
            for book, sheets in lay_out_sheets(versions, part_of_pdf):
                printed.extend(sheets)
                yield book

        heading = self._pdf_title(day.words("driver_sheets"))
        write_pdf(self._folder / "drivers.pdf", heading, books() if versions else [lay_out(part_of_pdf([]))])
        self._save(
            "drivers.html", pages.render("drivers.html", sheets=[html for html, _ in printed], part_of_pdf=False)
        )
        pdf_pages, first = {}, 1
        for sheet, (_, length) in zip(day.tours, printed, strict=True):
            pdf_pages[sheet.tour.id] = range(first, first + length)
            first += length
        if day.crew.of_tour:
            add_bookmarks(self._folder / "drivers.pdf", list(_bookmarks(day, pdf_pages)))
        return pdf_pages

    def _write_settlements(self, pages: Pages) -> list[range]:
        """Returns the pages of settlement.pdf that each is on, if there is that file."""
        forms = settlements(self._day)
        self._save("settlement.html", pages.render("settlement.html", settlements=forms))
        if not self._day.case.settings.report.delivery_notes:
            return []
        # A document for each, so that its pages count from 1.
        documents = [pages.render("settlement.html", settlements=own) for own in [[form] for form in forms] or [[]]]
        return write_documents(
            self._folder / "settlement.pdf", self._pdf_title(self._day.words("settlements")), documents
        )

    def _tour_sheet(self, pages: Pages, sheet: TourSheet) -> Iterator[str]:
        """In ever tighter versions."""
        settings = self._day.case.settings
        garbled = {line.number for line in sheet.lines if self._is_garbled(line)}
        banner_lines = 4 if self._day.no_orders else 0
        waits = sum((sheet.tour.id, line.number) in self._day.long_waits for line in sheet.lines)
        truck = self._day.truck_sheet_of.get(sheet.tour.id)
        extra_lines = 2 * len(garbled) + banner_lines + waits + bool(sheet.empty_items_back)
        extra_lines += sum(bool(self._day.held_besides(line)) for line in sheet.lines)
        crew = self._day.crew
        extra_lines += 2 * (sheet.tour.id in crew.of_tour)
        extra_lines += sum(bool(crew.stood_in_for(sheet.tour.id, line.customer)) for line in sheet.lines)
        extra_lines += sum(2 * self._day.is_amount_in_doubt(line) for line in sheet.lines)
        shared = {"sheet": sheet, "truck": truck, "garbled": garbled, "links": route_links(sheet)}
        for fit in page_fits(sheet, truck, settings.report.paper, extra_lines):
            sketch = route_sketch(sheet, settings.travel.km_per_unit, fit.sketch_mm)
            on_phone = route_sketch(sheet, settings.travel.km_per_unit, PHONE_SKETCH_MM) if fit.is_long else None
            yield pages.render("tour.html", fit=fit, sketch=sketch, phone_sketch=on_phone, **shared)

    def _is_garbled(self, line: StopLine) -> bool:
        return not self._unprintable.isdisjoint(_printed(line))

    def _pdf_title(self, subject: str) -> str:
        plan = self._day.plan
        return printable(f"{subject} · {plan.date} · {self._day.words('revision_n', n=plan.revision)}")

    def _save(self, name: str, html: str) -> None:
        (self._folder / name).write_text(html, encoding="utf-8")

    def _warn(self, phrase: str, cause: str = "", **values: object) -> None:
        """`cause` is in English, so a sheet in another language leaves it to the terminal."""
        words = self._day.words
        whole = words(phrase, **values) + (f": {cause}" if cause else "")
        self._faults.append(whole if words.language == "en" else words(phrase, **values))
        _log.warning("%s", printable(whole))


def _bookmarks(day: Day, pdf_pages: dict[str, range]) -> Iterator[Bookmark]:
    """Sites, and under each its drivers."""
    for site, trucks in day.truck_sheets.items():
        marks = [Bookmark(printable(day.truck_title(own.day.id)), pdf_pages[own.tours[0].tour.id][0]) for own in trucks]
        if marks:
            yield Bookmark(printable(title(day.sites[site])), marks[0].page, marks)


def _folder(path: Path) -> Path | None:
    try:
        return path.resolve() if path.is_dir() else None
    except OSError:  # such as a name too long for the file system
        return None


def _texts(day: Day) -> Iterator[str]:
    """The user's words that reach paper."""
    report = day.case.settings.report
    yield from (report.company, report.currency, report.unit, report.unit_plural)
    for site in day.sites.values():
        yield from (site.id, site.name, site.address)
    for person in day.people:
        yield from (person.name, person.driver.phone, person.driver.plate)
    for missed in day.plan.unserved:
        yield full_title(day.customers[missed.customer])
        yield from (item.label for item in day.assortment.items_of(missed))
    for name, items in day.short_items.items():
        yield from (full_title(day.customers[name]), *(item.label for item in items))
    yield from (day.assortment.label(stock.product) for stock in day.case.stocks if stock.product)
    for sheet in day.tours:
        yield sheet.tour.vehicle_type or ""
        yield from map(_printed, sheet.lines)


def _printed(line: StopLine) -> str:
    customer, products = line.customer, "".join(item.label for item in line.planned_items)
    orders = "".join(line.stop.order_ids)
    return customer.id + customer.name + customer.address + customer.phone + customer.notes + products + orders
