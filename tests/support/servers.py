"""Calendar servers on loopback: a scripted one, a real Radicale, and a CalDAV client."""

import ssl
import subprocess
import sys
import threading
from base64 import b64encode
from contextlib import suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote
from xml.etree import ElementTree

import vobject

from accord.broker.embedded import free_port

from support.brokers import listens, wait_until

CALDAV = "urn:ietf:params:xml:ns:caldav"


class Web(ThreadingHTTPServer):
    """Gives the `answers` in turn, and the last one from then on. With `pems`, it speaks TLS.

    An answer is a body, a status with its headers, or a function of the request's handler.
    """

    def __init__(self, *answers, pems=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answers, self.requests = list(answers), []
        self.url = f"http{'s' * bool(pems)}://127.0.0.1:{self.server_port}"
        if pems:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(pems / "own-server", pems / "own-server.key")
            self.socket = context.wrap_socket(self.socket, server_side=True)

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01]).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def answer(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((self.path, self.headers))
        answers = self.server.answers
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        with suppress(OSError):
            if callable(answer):
                answer(self)
                return
            status, headers, body = (
                (200, {}, answer) if isinstance(answer, bytes) else (*answer, b"")
            )
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    do_GET = do_PROPFIND = do_REPORT = do_OPTIONS = answer  # noqa: N815

    def log_message(self, *_):
        pass


class Radicale:
    """Each user reaches only its own calendars."""

    def __init__(self, folder, passwords):
        self.port, self._folder, self._passwords = free_port(), folder, passwords
        self.url = f"http://127.0.0.1:{self.port}/"
        folder.mkdir(exist_ok=True)
        (folder / "users").write_text("".join(f"{u}:{p}\n" for u, p in passwords.items()))
        (folder / "config").write_text(
            f"[server]\nhosts = 127.0.0.1:{self.port}\n"
            f"[auth]\ntype = htpasswd\nhtpasswd_filename = {folder}/users\n"
            "htpasswd_encryption = plain\ndelay = 0\n"
            f"[storage]\nfilesystem_folder = {folder}/collections\n"
        )

    def __enter__(self):
        command = [sys.executable, "-P", "-m", "radicale", "--config", self._folder / "config"]
        with (self._folder / "log").open("wb") as log:
            self._process = subprocess.Popen(command, stdout=log, stderr=log)
        try:
            wait_until(lambda: self._process.poll() is not None or listens(self.port))
            assert self._process.poll() is None, (self._folder / "log").read_text()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    def calendar(self, user, name):
        return Calendar(self.port, user, self._passwords[user], name)


class Calendar:
    """A new calendar, through a client that shares no library with Accord's."""

    def __init__(self, port, user, password, name):
        self._port, self.path = port, f"/{user}/{name.lower()}/"
        self._login = f"Basic {b64encode(f'{user}:{password}'.encode()).decode()}"
        named = f'<set xmlns="DAV:"><prop><displayname>{name}</displayname></prop></set>'
        self._request("MKCALENDAR", self.path, f'<mkcalendar xmlns="{CALDAV}">{named}</mkcalendar>')

    def put(self, uid, text):
        self._request("PUT", f"{self.path}{uid}.ics", text, "text/calendar")

    def delete(self, uid):
        self._request("DELETE", f"{self.path}{uid}.ics", "")

    def remove(self):
        self._request("DELETE", self.path, "")

    def texts(self):
        """By entity tag, which changes with each write."""
        query = (
            f'<calendar-query xmlns="{CALDAV}"><prop xmlns="DAV:"><getetag/>'
            f'<calendar-data xmlns="{CALDAV}"/></prop>'
            '<filter><comp-filter name="VCALENDAR"/></filter></calendar-query>'
        )
        return {
            each.findtext(".//{DAV:}getetag"): each.findtext(f".//{{{CALDAV}}}calendar-data")
            for each in ElementTree.fromstring(self._request("REPORT", self.path, query))
        }

    def events(self):
        """By title."""
        events = [vobject.readOne(text).vevent for text in self.texts().values()]
        assert len({each.summary.value for each in events}) == len(events)
        return {each.summary.value: each for each in events}

    def _request(self, method, path, body, kind="application/xml"):
        connection = HTTPConnection("127.0.0.1", self._port, timeout=30)
        try:
            headers = {"Authorization": self._login, "Content-Type": kind, "Depth": "1"}
            connection.request(method, quote(path), body.encode(), headers)
            response = connection.getresponse()
            assert response.status < 300, (response.status, response.read())
            return response.read()
        finally:
            connection.close()
