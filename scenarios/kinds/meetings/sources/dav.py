"""The calendars of a CalDAV account, through the caldav library. Importing this is slow."""

import logging
import os
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote, unquote, urljoin, urlsplit

import niquests
from caldav.davclient import DAVClient
from caldav.lib.error import AuthorizationError, DAVError
from caldav.response import DAVResponse

from accord.core.errors import BAD_DATA_ERRORS, InputError
from accord.scenarios.kinds.meetings.problem import Remote
from accord.scenarios.kinds.meetings.sources.addresses import (
    checked_address,
    checked_redirect,
    host_of,
    is_loopback,
)
from accord.scenarios.kinds.meetings.sources.credentials import login_of
from accord.scenarios.kinds.meetings.sources.limits import (
    CHUNK,
    Budget,
    PassingError,
    failure,
    refusal,
    tls_context,
    within_limits,
)

# The library's warnings quote whole answers, and so events.
logging.getLogger("caldav").setLevel(logging.CRITICAL + 1)

_CALDAV = "urn:ietf:params:xml:ns:caldav"
_NAME, _TYPE = "{DAV:}displayname", "{DAV:}resourcetype"
_QUERY = f"""\
<calendar-query xmlns="{_CALDAV}" xmlns:D="DAV:">
  <D:prop><D:getetag/><calendar-data/></D:prop>
  <filter><comp-filter name="VCALENDAR"><comp-filter name="VEVENT">
    <time-range start="{{:%Y%m%dT%H%M%SZ}}" end="{{:%Y%m%dT%H%M%SZ}}"/>
  </comp-filter></comp-filter></filter>
</calendar-query>"""
# A server knows neither the owner's zone nor travel times, so it is asked for more than is needed.
_MARGIN = timedelta(days=7)
_NOT_CALDAV = "the server's answer is not CalDAV; a published .ics address is a 'link'"

T = TypeVar("T")


class Collection(NamedTuple):
    url: str
    name: str


class Resource(NamedTuple):
    """One event with its exceptions. The `etag` changes whenever its text does."""

    url: str
    etag: str | None
    text: str


def on_server(remote: Remote, work: Callable[["Account"], T]) -> T:
    """Do the work within the remote's limits. It is begun again after a passing failure."""
    address, login = checked_address(remote.caldav or ""), login_of(remote)
    tls_context(remote)  # It says what is wrong with the authority's file.

    def attempt(budget: Budget) -> T:
        username, password = login or (None, None)
        client = DAVClient(
            address,
            username=username,
            password=password,
            ssl_verify_cert=remote.ca_file or os.environ.get("SSL_CERT_FILE") or True,
            huge_tree=True,
            enable_rfc6764=False,
            rate_limit_handle=False,
        )
        client.session.close()
        client.session = session = _Session(address, budget)
        with session:
            try:
                return work(Account(client, address))
            except InputError:
                raise
            except AuthorizationError:
                raise refusal(session.last_status) from None
            except OSError as error:
                raise failure(error) from None
            except (DAVError, SyntaxError, NotImplementedError, *BAD_DATA_ERRORS):
                status = session.last_status
                raise refusal(status) if status >= 300 else InputError(_NOT_CALDAV) from None

    return within_limits(attempt, remote.timeout)


class Account:
    def __init__(self, client: DAVClient, address: str) -> None:
        self._client, self._address = client, address

    def calendars(self) -> list[Collection]:
        """The one at the address, or else all of the account's."""
        answer = self._client.propfind(self._address, [_TYPE, _NAME])
        for found in _listing(answer).parse_propfind()[:1]:
            if f"{{{_CALDAV}}}calendar" in (found.properties.get(_TYPE) or ()):
                url = str(answer.redirected_to or self._address)
                return [_collection(url, found.properties.get(_NAME))]
        calendars = [
            _collection(str(each.url), each.get_display_name())
            for each in self._client.get_calendars()
        ]
        if not calendars:
            raise InputError("the account has no calendar")
        return calendars

    def events(self, calendar: Collection, opens: datetime, closes: datetime) -> list[Resource]:
        """Those in or near the window. A series is not expanded."""
        query = _QUERY.format((opens - _MARGIN).astimezone(UTC), (closes + _MARGIN).astimezone(UTC))
        resources = []
        for found in _listing(self._client.report(calendar.url, query, 1)).parse_calendar_query():
            url = urljoin(calendar.url, quote(found.href, safe="/@"))
            if found.calendar_data:
                resources.append(Resource(url, found.etag, found.calendar_data))
            elif _path(url) != _path(calendar.url):
                raise InputError("the server lists an event, but does not show it")
        return resources

    def get(self, url: str) -> Resource | None:
        answer = self._client.request(url)
        if answer.status in (404, 410):
            return None
        _require(answer, 200)
        return Resource(url, answer.headers.get("ETag"), answer.raw)

    def put(self, url: str, text: str, old: Resource | None) -> None:
        """It replaces nothing but `old`, and only while that is as it was read."""
        headers = {"Content-Type": "text/calendar; charset=utf-8"}
        headers |= _unchanged(old) if old else {"If-None-Match": "*"}
        _require(self._client.put(url, text, headers), 200, 201, 204)

    def delete(self, old: Resource) -> None:
        _require(self._client.delete(old.url, _unchanged(old)), 200, 204, 404)


class _Session(niquests.Session):
    """Keeps each request within the budget, and on TLS."""

    def __init__(self, address: str, budget: Budget) -> None:
        super().__init__(disable_http3=True, revocation_configuration=None)
        self._address, self._budget, self.last_status = address, budget, 0
        self.trust_env = not is_loopback(host_of(address))

    def send(self, request: niquests.PreparedRequest, **options: Any) -> niquests.Response:
        checked_redirect(self._address, request.url or "")
        options |= {"stream": True, "timeout": self._budget.seconds}
        response = super().send(request, **options)
        self.last_status = response.status_code or 0
        if isinstance(error := refusal(self.last_status), PassingError):
            raise error
        response._content = self._budget.received(response.iter_content(CHUNK))
        return response


def _listing(answer: DAVResponse) -> DAVResponse:
    """The library would take any other answer for an empty list."""
    _require(answer, 207)
    if answer.tree is None or answer.tree.tag != "{DAV:}multistatus":
        raise InputError(_NOT_CALDAV)
    return answer


def _require(answer: DAVResponse, *statuses: int) -> None:
    if answer.status == 412:
        raise PassingError("an event was changed on the server while it was being written")
    if answer.status not in statuses:
        raise refusal(answer.status) if answer.status >= 300 else InputError(_NOT_CALDAV)


def _unchanged(old: Resource) -> dict[str, str]:
    return {"If-Match": old.etag} if old.etag else {}


def _collection(url: str, name: object) -> Collection:
    return Collection(f"{url.rstrip('/')}/", str(name or _path(url).rpartition("/")[2]))


def _path(url: str) -> str:
    return unquote(urlsplit(url).path).rstrip("/")
