"""The page's server."""

import re
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from accord.cli.pages.server import serving
from accord.core.errors import InputError

from support.commands import ROOT


@pytest.fixture(scope="module")
def address():
    with serving(lambda query: {"asked": query}, 0) as url:
        yield urlsplit(url)


def get(address, path, host=None):
    connection = HTTPConnection(address.netloc)
    connection.request("GET", path, headers={"Host": address.netloc if host is None else host})
    with connection.getresponse() as response:
        return response.status, response.read().decode(), response.headers


@pytest.mark.parametrize("host", ["example.org", "localhost.example.org", "127.0.0.1@x", ""])
def test_a_foreign_host_is_refused(address, host):
    assert {get(address, path, host)[0] for path in ("/", "/state")} == {403}


def test_loopback_is_served_under_any_port_for_a_tunnels_sake(address):
    assert address.hostname == "127.0.0.1"
    assert get(address, "/state?a=b", "localhost:9000")[:2] == (200, '{"asked": {"a": "b"}}')


def test_the_pages_own_files_are_served_and_refer_to_no_other_site(address):
    for file in (ROOT / "cli" / "pages" / "static").iterdir():
        status, text, headers = get(address, f"/{file.name}".removesuffix("index.html"))
        assert (status, text) == (200, file.read_text())
        assert set(re.findall(r"https?://[^\"]*", text)) <= {"http://www.w3.org/2000/svg"}
        assert set(re.findall("'.*?'", headers["Content-Security-Policy"])) == {"'none'", "'self'"}
    assert get(address, "/../server.py")[0] == 404


def test_a_port_that_cannot_be_had_is_named(address):
    for port in (address.port, 70_000):
        with pytest.raises(InputError, match=f"on port {port}: "), serving(dict, port):
            pass
