import http.server
import threading

import plutoprint
import pytest
from pypdf import PdfReader

from fwdrev.dispatch import render
from fwdrev.dispatch.printing.pages import Pages
from tests.dispatch.days import page_text, pdf_pages, town


@pytest.fixture
def server():
    """A loopback address, and the list of the paths that were asked of it."""
    asked = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as listener:
        threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{listener.server_port}", asked
        listener.shutdown()


def render_with(folder, templates, **report):
    (folder / "mine").mkdir()
    for name, source in templates.items():
        (folder / "mine" / name).write_text(source, encoding="utf-8")
    render(*town(report={"templates": "mine", **report}), folder / "out", assets=folder)
    return folder / "out"


def test_the_logo_is_embedded_in_pages_and_pdfs(tmp_path):
    with plutoprint.ImageCanvas(40, 20) as canvas:
        canvas.clear_surface(0.5, 0, 0)
        canvas.write_to_png(tmp_path / "logo.png")
    out = render_with(tmp_path, {}, logo="logo.png")
    assert (out / "drivers.html").read_text("utf-8").count("data:image/png;base64,") == 1
    assert b"/Subtype /Image" in (out / "site-P.pdf").read_bytes()


@pytest.mark.parametrize("logo", ["absent.png", "notes.txt", "mine", "huge.png"])
def test_a_bad_logo_is_a_warning(tmp_path, logo, caplog):
    (tmp_path / "notes.txt").write_text("not a picture")
    (tmp_path / "huge.png").write_bytes(b"\x89PNG\r\n" + bytes(400_000))
    out = render_with(tmp_path, {}, logo=logo)
    assert f"The logo {logo} is left out" in page_text(out / "index.html")
    assert logo in caplog.text


def test_a_template_can_extend_or_replace_ours(tmp_path):
    templates = {
        "site.html": '{% extends "fwdrev/site.html" %}{% block body %}<p>Helmets on</p>{{ super() }}{% endblock %}',
        "tour.html": '<section class="tour">Run {{ sheet.tour.id }} {{ "<b>" }}</section>',
        "custom.css": "h1 { color: teal }",
        "timeline.html": "{% macro hours() %}Our hours{% endmacro %}",
    }
    out = render_with(tmp_path, templates)
    assert all(text in pdf_pages(out / "site-P.pdf")[0] for text in ("Helmets on", "Brewery", "Our hours", "To D"))
    assert "Run P-1 <b>" in pdf_pages(out / "drivers.pdf")[0]
    assert "teal" in (out / "index.html").read_text("utf-8")


def test_a_template_that_is_edited_while_the_process_runs_is_used_anew(tmp_path):
    for text in ("first", "later"):
        (tmp_path / "tour.html").write_text(text, encoding="utf-8")
        assert Pages(tmp_path).render("tour.html") == text


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("tour.html", "\n{% if %}", "tour.html:2: Expected an expression"),
        ("index.html", "\n\n{{ plan.colour }}", "index.html:3: "),
        ("custom.css", "{{ plan.__class__.__name__ }}", "custom.css:1: access to attribute"),
    ],
)
def test_a_broken_template_gives_the_standard_sheets_and_says_where_it_broke(tmp_path, name, source, cause):
    out = render_with(tmp_path, {name: source})
    assert all(cause in page_text(out / page) for page in ("index.html", "site-P.html"))
    assert len(PdfReader(out / "drivers.pdf").pages) == 3


def test_a_missing_templates_folder_is_a_warning(tmp_path):
    render(*town(report={"templates": "absent"}), tmp_path, assets=tmp_path)
    assert "There is no templates folder absent" in page_text(tmp_path / "index.html")


def test_rendering_fetches_nothing(tmp_path, server):
    address, asked = server
    image = f'<image href="{address}/in-logo" width="9" height="9"/>'
    (tmp_path / "logo.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">{image}</svg>')
    source = f'<link rel="stylesheet" href="{address}/style"><img src="{address}/picture"><div class="logo"></div>Done'
    out = render_with(tmp_path, {"tour.html": source}, logo="logo.svg")
    assert "Done" in pdf_pages(out / "drivers.pdf")[0]
    assert asked == []
