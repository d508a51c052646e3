import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

import pytest


class Service(ThreadingHTTPServer):
    """A loopback server. `answer(path, query)` gives a status, a body and perhaps headers; `script` goes first."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.script, self.answer = [], [], None


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        request = unquote(url.path), {name: values[0] for name, values in parse_qs(url.query).items()}
        self.server.requests.append(request)
        status, body, *headers = self.server.script.pop(0) if self.server.script else self.server.answer(*request)
        content = body.encode() if isinstance(body, str) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in (("Content-Length", len(content)), *headers):
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture
def service(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Service() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def waits(monkeypatch):
    """The seconds that the code would have waited between attempts."""
    seconds = []
    for module in ("places.geocoder", "places.osrm", "held_files"):
        monkeypatch.setattr(f"fwdrev.{module}.sleep", seconds.append)
    return seconds
