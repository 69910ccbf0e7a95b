"""Downloads a published calendar. It uses urllib, which logs nothing: a link is a secret."""

from base64 import b64encode
from http.client import HTTPException, IncompleteRead
from urllib.parse import urljoin, urlsplit
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler, Request

from accord.core.errors import InputError
from accord.scenarios.kinds.meetings.problem import Remote
from accord.scenarios.kinds.meetings.sources.addresses import checked_redirect, host_of, is_loopback
from accord.scenarios.kinds.meetings.sources.credentials import login_of
from accord.scenarios.kinds.meetings.sources.limits import (
    CHUNK,
    Budget,
    failure,
    refusal,
    tls_context,
    within_limits,
)

_MOST_REDIRECTS = 5


def download(link: str, remote: Remote) -> bytes:
    login, context = login_of(remote), tls_context(remote)

    def attempt(budget: Budget) -> bytes:
        address = link
        for _ in range(_MOST_REDIRECTS + 1):
            opener = OpenerDirector()
            proxies = ProxyHandler({} if is_loopback(host_of(address)) else None)
            for handler in (proxies, HTTPHandler(), HTTPSHandler(context=context)):
                opener.add_handler(handler)
            request = Request(
                address, headers={"User-Agent": "Accord", "Accept": "text/calendar, */*"}
            )
            if login and urlsplit(address)[:2] == urlsplit(link)[:2]:
                token = b64encode(":".join(login).encode()).decode()
                request.add_header("Authorization", f"Basic {token}")
            try:
                with opener.open(request, timeout=budget.seconds) as response:
                    if response.status == 200:
                        data = budget.received(iter(lambda: response.read1(CHUNK), b""))
                        if response.length:
                            raise IncompleteRead(b"")
                        return data
                    if not (300 < response.status < 400 and "Location" in response.headers):
                        raise refusal(response.status)
                    target = urljoin(address, response.headers["Location"])
            except (OSError, HTTPException, ValueError) as error:
                raise failure(error) from None
            address = checked_redirect(address, target)
        raise InputError(f"the server redirects more than {_MOST_REDIRECTS} times")

    return within_limits(attempt, remote.timeout)
