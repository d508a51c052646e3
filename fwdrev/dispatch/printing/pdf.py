"""HTML to PDF, with the bundled font and no way out to the network or the disk."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from importlib.resources import files
from itertools import accumulate, pairwise, starmap
from pathlib import Path
from typing import NamedTuple

import plutoprint

_FONT_FILES = {400: "NotoSans-Regular.ttf", 700: "NotoSans-Bold.ttf"}
_FONT_FACES = "".join(
    f"@font-face{{font-family:Sheet;font-weight:{weight};src:url({name})}}" for weight, name in _FONT_FILES.items()
)
_SHEETS_PER_BOOK = 32


class _BundledFontsOnly(plutoprint.ResourceFetcher):
    def fetch_url(self, url: str) -> plutoprint.ResourceData:
        name = url.removeprefix("fwdrev:/")
        return _font(name) if name in _FONT_FILES.values() else plutoprint.ResourceData(b"")


@cache
def _font(name: str) -> plutoprint.ResourceData:
    return plutoprint.ResourceData((files("fwdrev.reports") / "fonts" / name).read_bytes(), "font/ttf")


def lay_out(html: str) -> plutoprint.Book:
    book = plutoprint.Book()
    book.custom_resource_fetcher = _BundledFontsOnly()
    book.load_html(html, user_style=_FONT_FACES, base_url="fwdrev:/")
    return book


def lay_out_sheets(
    versions: Sequence[Iterator[str]], document: Callable[[Sequence[str]], str]
) -> Iterator[tuple[plutoprint.Book, list[tuple[str, int]]]]:
    """Books, with their sheets and the pages that each takes. A sheet is its first version that fits, or its last.

    Sheets of one page share a book, and so one copy of the font. A longer one is a book of its own, which numbers
    its pages from 1.
    """
    sheets = [next(own) for own in versions]
    start, size = 0, _SHEETS_PER_BOOK
    while batch := sheets[start : start + size]:
        book = lay_out(document(batch))
        pages = book.get_page_count()
        if len(batch) > 1 and pages != len(batch):
            size = max(1, len(batch) // 4)
            continue
        if pages > len(batch) and (tighter := next(versions[start], None)):
            sheets[start] = tighter
            continue
        yield book, [(sheet, pages // len(batch)) for sheet in batch]
        start += len(batch)
        if pages == len(batch):
            size = min(2 * size, _SHEETS_PER_BOOK)


def write_sheets(
    path: Path, title: str, sheets: Sequence[str], document: Callable[[Sequence[str]], str]
) -> list[range]:
    """Returns the pages that each sheet is on."""
    pages: list[range] = []

    def books() -> Iterator[plutoprint.Book]:
        for book, printed in lay_out_sheets([iter([sheet]) for sheet in sheets], document):
            for _, length in printed:
                first = pages[-1].stop if pages else 1
                pages.append(range(first, first + length))
            yield book

    write_pdf(path, title, books() if sheets else [lay_out(document([]))])
    return pages


def write_documents(path: Path, title: str, documents: Iterable[str]) -> list[range]:
    """The same for whole documents."""
    books = list(map(lay_out, documents))
    write_pdf(path, title, books)
    return list(starmap(range, pairwise(accumulate((book.get_page_count() for book in books), initial=1))))


class Bookmark(NamedTuple):
    title: str
    page: int  # counts from 1
    below: Sequence["Bookmark"] = ()


def add_bookmarks(path: Path, bookmarks: Sequence[Bookmark]) -> None:
    """PlutoPrint writes none."""
    from pypdf import PdfWriter  # slow to import, and days without drivers have no use for it
    from pypdf.generic import IndirectObject

    writer, content = PdfWriter(clone_from=io.BytesIO(path.read_bytes())), io.BytesIO()

    def add(marks: Sequence[Bookmark], parent: IndirectObject | None) -> None:
        for mark in marks:
            add(mark.below, writer.add_outline_item(title=mark.title, page_number=mark.page - 1, parent=parent))

    add(bookmarks, None)
    writer.page_mode = "/UseOutlines"
    writer.write(content)
    path.write_bytes(content.getbuffer())


def write_pdf(path: Path, title: str, books: Iterable[plutoprint.Book]) -> None:
    content = io.BytesIO()  # written by Python, so that a full disk is an OSError
    with plutoprint.PDFCanvas.create_for_stream(content, plutoprint.PAGE_SIZE_A4) as canvas:
        canvas.set_metadata(plutoprint.PDF_METADATA_TITLE, title)
        for book in books:
            for page in range(book.get_page_count()):
                canvas.set_size(book.get_page_size_at(page))
                canvas.save_state()
                canvas.scale(plutoprint.UNITS_PX, plutoprint.UNITS_PX)
                book.render_page(canvas, page)
                canvas.restore_state()
                canvas.show_page()
    path.write_bytes(content.getbuffer())
