"""Calendars in ZIP files, in folders and at links, as `accord busy` shows them."""

import io
import json
import time
import zipfile

import pytest

from accord.cli.main import main
from accord.scenarios.kinds.meetings.sources import files, limits

from support.calendars import calendar, event
from support.certificates import write_pems
from support.servers import Web

SECRET = "private-7f3a"


def at(hour):
    return calendar(event(f"DTSTART:20270301T{hour:02}0000Z|DURATION:PT1H")).encode()


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(limits, "_PAUSES", (0, 0))


@pytest.fixture(scope="module")
def pems(tmp_path_factory):
    return write_pems(tmp_path_factory.mktemp("pems"))


@pytest.fixture
def busy(tmp_path, capsys, caplog):
    """The hours at which the source is busy, or the error. No secret may show in either."""

    def busy(source):
        document = {
            "kind": "meetings",
            "window": {"from": "2027-03-01", "to": "2027-03-01"},
            "people": {"design": {"calendar": source}},
            "meetings": {"sync": {"duration": "1h", "attendees": "design"}},
        }
        (tmp_path / "week.json").write_text(json.dumps(document))
        caplog.set_level("DEBUG", "accord")
        code = main(["busy", str(tmp_path / "week.json"), "--json"])
        out, err = capsys.readouterr()
        assert SECRET not in out + err + caplog.text
        if code:
            assert (code, out) == (2, "")
            return err
        return [int(each["start"][11:13]) for each in json.loads(out)["people"]["design"]["busy"]]

    return busy


EXPORT = {"work.ics": at(9), "more/HOME.ICS": at(11), "__MACOSX/._work.ics": b"\0", "a.txt": b"hi"}


def test_all_calendars_of_a_zip_file_or_a_folder_count(busy, tmp_path):
    (tmp_path / "export.zip").write_bytes(zipped(EXPORT))
    zipfile.ZipFile(io.BytesIO(zipped(EXPORT))).extractall(tmp_path / "export")
    assert busy("export.zip") == busy("export") == [9, 11]


def test_a_calendar_among_them_counts_whatever_its_name(busy, tmp_path):
    export = zipped({"download": at(9), "a.ics.txt": at(11).decode().encode("utf-16")})
    (tmp_path / "export.zip").write_bytes(export)
    zipfile.ZipFile(io.BytesIO(export)).extractall(tmp_path / "export")
    assert busy("export.zip") == busy("export") == [9, 11]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped({"a.txt": b"hi"}), "export.zip: it holds no calendar"),
        (zipped(EXPORT)[:-30], "export.zip: this ZIP file is damaged or cut short"),
        (zipped({"a.ics": at(9), "b.ics": at(9)[:-20]}), "export.zip/b.ics, line 1: this BEGIN"),
        (zipped({"a.zip": zipped(EXPORT)}), "a ZIP file within a ZIP file"),
        (zipped({"a.ics": at(9) * 20_000}), "more than the limit of 1 MiB"),
    ],
    ids=["no calendar", "cut short", "one is damaged", "nested", "too large"],
)
def test_a_zip_file_that_cannot_be_read_whole_is_an_error(busy, tmp_path, monkeypatch, data, cause):
    monkeypatch.setattr(files, "SIZE_LIMIT", 2**20)
    (tmp_path / "export.zip").write_bytes(data)
    assert cause in busy("export.zip")


def test_a_link_may_stand_in_the_file_the_environment_or_a_file(busy, pems, tmp_path, monkeypatch):
    with Web(at(9), pems=pems) as web:
        link, trust = f"{web.url}/{SECRET}/a.ics?b=c", {"ca_file": str(pems / "own-ca")}
        monkeypatch.setenv("LINK", link)
        (tmp_path / "link").write_text(f"{link}\r\n")
        webcal = link.replace("https", "webcal")
        for source in ({"link": webcal}, {"link_env": "LINK"}, {"link_file": "link"}):
            assert busy(source | trust) == [9]
        assert {path for path, _ in web.requests} == {f"/{SECRET}/a.ics?b=c"}
        assert "certificate was refused" in busy(link)


def test_a_passing_failure_is_tried_again(busy):
    with Web((503, {}), lambda handler: None, zipped(EXPORT)) as web:
        assert busy(f"{web.url}/{SECRET}") == [9, 11]


def endless(handler):
    handler.wfile.write(
        b"HTTP/1.0 207 OK\r\n\r\n" if handler.command != "GET" else b"HTTP/1.0 200 OK\r\n\r\n"
    )
    while True:
        handler.wfile.write(b"x" * 2**16)


@pytest.mark.parametrize("key", ["link", "caldav"])
@pytest.mark.parametrize(
    ("answer", "cause", "most_requests"),
    [
        ((404, {}), "answered 404", 1),
        ((401, {}), "answered 401", 1),
        ((503, {}), "answered 503 (Service Unavailable), in 3 attempts", 3),
        ((302, {"Location": f"/{SECRET}"}), "", 100),
        ((302, {"Location": "file:///nothing.ics"}), "", 1),
        ((200, {"Content-Length": 9}), "cut short", 3),
        (b"<html>Sign in</html>", "", 1),
        (b"", "", 1),
        (endless, "more than the limit of 1 MiB", 1),
    ],
)
def test_a_source_that_fails_is_an_error(busy, monkeypatch, key, answer, cause, most_requests):
    monkeypatch.setattr(limits, "SIZE_LIMIT", 2**20)
    with Web(answer) as web:
        error = busy({key: f"{web.url}/{SECRET}"})
    assert "of 'design' at 127.0.0.1" in error
    assert cause in error
    assert 0 < len(web.requests) <= most_requests


@pytest.mark.waits
@pytest.mark.parametrize("key", ["link", "caldav"])
def test_a_server_that_trickles_meets_the_time_limit(busy, key):
    def trickle(handler):
        handler.wfile.write(b"HTTP/1.0 200 OK\r\nX-Slow: ")
        for _ in range(30):
            handler.wfile.write(b"x")
            time.sleep(0.1)

    with Web(trickle) as web:
        assert "did not finish within 1 s" in busy({key: f"{web.url}/{SECRET}", "timeout": 1})


@pytest.mark.parametrize("key", ["link", "caldav"])
def test_a_redirect_never_leaves_tls(busy, pems, key):
    with Web(at(9)) as plain, Web((302, {"Location": plain.url}), pems=pems) as web:
        assert "accord: error" in busy({key: web.url, "ca_file": str(pems / "own-ca")})
    assert (bool(web.requests), plain.requests) == (True, [])


def test_a_password_does_not_follow_a_link_to_another_server(busy, monkeypatch):
    monkeypatch.setenv("PASSWORD", SECRET)
    with Web(at(9)) as other, Web((302, {"Location": other.url})) as web:
        assert busy({"link": web.url, "username": "design", "password_env": "PASSWORD"}) == [9]
    assert ["Authorization" in each.requests[0][1] for each in (web, other)] == [True, False]


def test_nothing_that_a_calendar_names_is_fetched(busy, tmp_path):
    with Web(at(11)) as web:
        lines = (f"{name}:{web.url}" for name in ("URL", "ATTACH", "SOURCE", "TZURL"))
        (tmp_path / "a.ics").write_text(
            at(9).decode().replace("SUMMARY", "\n".join([*lines, "SUMMARY"]))
        )
        assert busy("a.ics") == [9]
    assert web.requests == []


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (f"http://calendar.invalid/{SECRET}", "use https://"),
        (f"ftp://calendar.invalid/{SECRET}", "starts with https:// or webcal://"),
        (f"https://design:{SECRET}@calendar.invalid/", "holds a user name or a password"),
        (f"calendar.invalid/{SECRET}.ics", "is not a file or a folder"),
        ({"caldav": "https://calendar.invalid", "password": SECRET}, "must not stand here"),
        ({"caldav": "https://calendar.invalid", "username": "design"}, "a login needs"),
        ({"link_env": f"https://calendar.invalid/{SECRET}"}, "name of an environment variable"),
        ({"link_env": "NO_SUCH_LINK"}, "variable NO_SUCH_LINK is not set"),
        (f"<https://calendar.invalid/{SECRET}>", "is not a file or a folder"),
        (f"127.0.0.1:9/{SECRET}", "is not a file or a folder"),
        ({"link_env": "pw7f3a"}, "the environment variable that it names is not set"),
        ({"link_file": SECRET}, "link_file is not a file"),
        ({"username": "design"}, "exactly one of"),
    ],
)
def test_a_mistake_is_named_without_the_secret(busy, source, cause):
    assert cause in busy(source)
