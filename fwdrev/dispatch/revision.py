"""Writes the files of one revision."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

import plutoprint

from ..model import Case, Customer, Plan
from ..model.truck_figures import TruckFigures
from .drawings.day_map import day_map
from .drawings.sketch import route_sketch
from .drawings.time_axis import time_axis
from .exports.geojson import write_geojson
from .exports.stops import stop_rows, write_stops
from .exports.workbook import write_workbook
from .printing.glyphs import unprintable_characters
from .printing.logo import MOST_KB, logo_uri
from .printing.page_fit import page_fit
from .printing.pages import OverrideError, Pages
from .printing.pdf import lay_out, lay_out_sheets, write_pdf
from .sheets.alerts import alerts
from .sheets.changes import Changes, compare
from .sheets.day import Day, full_title, title
from .sheets.navigation import route_links
from .sheets.overview import cost_split, customer_days, totals
from .sheets.quality import quality_sentence
from .sheets.site_sheet import site_sheets
from .sheets.tour_sheet import TourSheet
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
    assets: Path | None = None,
) -> None:
    """Writes every file of a revision into `folder`, except plan.json and inputs/.

    `previous` adds changes.html, and `previous_case`, from which it was planned, lets that page see changed
    addresses and stock counts too. The logo and the templates of `[report]` are looked for from `assets`. A fault
    in them becomes a warning on the sheets: the trucks must leave all the same.
    """
    whole = Day(case, plan, previous_case)
    folder.mkdir(parents=True, exist_ok=True)
    stops = list(stop_rows(whole))
    write_stops(folder, stops)
    write_workbook(folder / "plan.xlsx", whole, stops)
    write_geojson(folder / "plan.geojson", whole)

    day = Day.to_print(case, plan, previous_case)
    changes = compare(Day.to_print(previous_case or case, previous), day) if previous else None
    sheets = _Sheets(day, changes, folder, assets or Path())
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

    def __init__(self, day: Day, changes: Changes | None, folder: Path, assets: Path) -> None:
        self._day, self._changes, self._folder = day, changes, folder
        self._warnings = list(day.case.warnings)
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
        self._warn("bad_template", error=str(error))

    def write(self) -> None:
        day, found = self._day, alerts(self._day)
        pages = Pages(
            self._overrides,
            day=day,
            case=day.case,
            plan=day.plan,
            report=day.case.settings.report,
            t=day.words,
            changes=self._changes,
            logo=self._logo,
            warnings=self._warnings,
            axis=time_axis(day.case, day.plan),
            quality=quality_sentence(day.plan, day.words),
        )
        pdf_pages = self._write_drivers(pages)
        sites, unplaced = site_sheets(day, found), [alert for alert in found if alert.site is None]
        for sheet in sites:
            stem = day.file_stems[sheet.site.id]
            html = pages.render("site.html", sheet=sheet, stem=stem, unplaced=unplaced)
            self._save(f"{stem}.html", html)
            write_pdf(self._folder / f"{stem}.pdf", self._pdf_title(title(sheet.site)), [lay_out(html)])
        overview = pages.render(
            "index.html",
            alerts=found,
            sites=[(sheet, totals(sheet.tours)) for sheet in sites],
            totals=totals(day.tours),
            truck_figures=TruckFigures.of(day.truck_days),
            costs=cost_split(day),
            map=day_map(day),
            customers=customer_days(day),
            has_geojson=(self._folder / "plan.geojson").exists(),
        )
        self._save("index.html", overview)
        if self._changes:
            figures = totals(self._changes.before.tours), totals(day.tours)
            trucks = TruckFigures.of(self._changes.before.truck_days), TruckFigures.of(day.truck_days)
            html = pages.render("changes.html", pdf_pages=pdf_pages, figures=figures, truck_figures=trucks)
            self._save("changes.html", html)

    def _write_drivers(self, pages: Pages) -> dict[str, range]:
        """Returns the pages of drivers.pdf that each tour is on."""
        day = self._day
        sheets = [self._tour_sheet(pages, sheet) for sheet in day.tours]
        whole = pages.render("drivers.html", sheets=sheets, part_of_pdf=False)
        self._save("drivers.html", whole)
        lengths: list[int] = []

        def part_of_pdf(batch: Sequence[str]) -> str:
            return pages.render("drivers.html", sheets=batch, part_of_pdf=True)

        def books() -> Iterator[plutoprint.Book]:
            for book, pages_per_sheet in lay_out_sheets(sheets, part_of_pdf):
                lengths.extend(pages_per_sheet)
                yield book

        heading = self._pdf_title(day.words("driver_sheets"))
        write_pdf(self._folder / "drivers.pdf", heading, books() if sheets else [lay_out(whole)])
        pdf_pages, first = {}, 1
        for sheet, length in zip(day.tours, lengths, strict=True):
            pdf_pages[sheet.tour.id] = range(first, first + length)
            first += length
        return pdf_pages

    def _tour_sheet(self, pages: Pages, sheet: TourSheet) -> str:
        settings = self._day.case.settings
        garbled = {line.number for line in sheet.lines if not self._unprintable.isdisjoint(_printed(line.customer))}
        banner_lines = 4 if self._day.no_orders else 0
        waits = sum((sheet.tour.id, line.number) in self._day.long_waits for line in sheet.lines)
        truck = self._day.truck_sheet_of.get(sheet.tour.id)
        fit = page_fit(sheet, truck, settings.report.paper, extra_lines=2 * len(garbled) + banner_lines + waits)
        sketch = route_sketch(sheet, settings.travel.km_per_unit, fit.sketch_mm)
        links = route_links(sheet)
        return pages.render("tour.html", sheet=sheet, truck=truck, fit=fit, garbled=garbled, sketch=sketch, links=links)

    def _pdf_title(self, subject: str) -> str:
        plan = self._day.plan
        return printable(f"{subject} · {plan.date} · {self._day.words('revision_n', n=plan.revision)}")

    def _save(self, name: str, html: str) -> None:
        (self._folder / name).write_text(html, encoding="utf-8")

    def _warn(self, phrase: str, **values: object) -> None:
        self._warnings.append(self._day.words(phrase, **values))
        _log.warning("%s", printable(self._warnings[-1]))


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
    for missed in day.plan.unserved:
        yield full_title(day.customers[missed.customer])
    for sheet in day.tours:
        yield sheet.tour.vehicle_type or ""
        yield from (_printed(line.customer) for line in sheet.lines)


def _printed(customer: Customer) -> str:
    return customer.id + customer.name + customer.address + customer.phone + customer.notes
