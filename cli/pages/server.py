"""Serves the live page on loopback.

It has one route besides its static files, so the standard library's server is enough.
"""

from __future__ import annotations

import contextlib
import json
import re
import socketserver
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qsl

from accord.cli.pages.rendering import static
from accord.core.errors import InputError

Source = Callable[[Mapping[str, str]], object]
"""Maps the page's query to the state that it shows. The server calls it from other threads."""

_LOOPBACK = "127.0.0.1"

# Another site can point its own name at loopback, but its requests then carry that name.
# Any port will do, so that a tunnel works.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]{1,5})?", re.IGNORECASE)

_SCRIPTS = ("page", "agents", "graph", "curve", "dom")
_FILES = {
    "/": ("index.html", "text/html"),
    "/style.css": ("style.css", "text/css"),
    "/icon.svg": ("icon.svg", "image/svg+xml"),
    **{f"/{name}.js": (f"{name}.js", "text/javascript") for name in _SCRIPTS},
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self';"
    " img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none';"
    " frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


@contextlib.contextmanager
def serving(source: Source, port: int) -> Iterator[str]:
    """Yield the page's address. Port 0 stands for any free one."""
    try:
        server = _Server(source, port)
    except (OSError, OverflowError) as error:
        cause = error.strerror if isinstance(error, OSError) else "there is no such port"
        raise InputError(f"cannot serve the page on port {port}: {cause}") from None
    with server:
        threading.Thread(target=server.serve_forever, args=[0.1], daemon=True).start()
        try:
            yield f"http://{_LOOPBACK}:{server.server_address[1]}/"
        finally:
            server.shutdown()


class _Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = 32

    def __init__(self, source: Source, port: int) -> None:
        super().__init__((_LOOPBACK, port), _Handler)
        self.source = source

    def handle_error(self, request: object, client_address: object) -> None:
        """A browser may disconnect at any time."""
        if not isinstance(error := sys.exception(), OSError):
            print(f"accord: the page could not be served: {error!r}", file=sys.stderr)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 30

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        hosts = self.headers.get_all("Host", [])
        if len(hosts) != 1 or not _OWN_HOST.fullmatch(hosts[0]):
            self._reply(HTTPStatus.FORBIDDEN, "text/plain", f"Open this page at {_LOOPBACK}.\n")
        elif path == "/state":
            state = self.server.source(dict(parse_qsl(query)))
            self._reply(HTTPStatus.OK, "application/json", json.dumps(state))
        elif path in _FILES:
            name, media = _FILES[path]
            self._reply(HTTPStatus.OK, media, static(name))
        else:
            self._reply(HTTPStatus.NOT_FOUND, "text/plain", "There is no such page.\n")

    def log_message(self, format: str, *args: object) -> None:
        """Log nothing, since the page polls several times a second."""

    def _reply(self, status: HTTPStatus, media: str, text: str) -> None:
        body = text.encode()
        self.send_response(status)
        self.send_header("Content-Type", f"{media}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        for name, value in _HEADERS.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
