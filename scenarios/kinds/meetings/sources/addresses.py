"""The addresses of calendars. No message here quotes one, since a link is a secret."""

import re
from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import quote, urlsplit

from accord.core.errors import InputError


def may_be_link(text: str) -> bool:
    """Whether what is taken for a path could be a link that was pasted badly."""
    return re.search(r":/|^\W*(localhost|[\w-]+(\.[\w-]+)+)(:\d+)?/", text) is not None


def checked_address(text: str) -> str:
    """The address to fetch. Plain HTTP is for this machine alone."""
    address = re.sub(r"(?i)^webcals?://", "https://", text.strip())
    try:
        parts = urlsplit(address)
        host, _ = parts.hostname or "", parts.port
        netloc = parts.netloc.encode("idna").decode()
    except ValueError:
        host = ""
    if not host or parts.scheme not in ("https", "http") or re.search(r"[\x00-\x1f\x7f]", address):
        raise InputError("the address must be one line that starts with https:// or webcal://")
    if "@" in netloc:
        raise InputError(
            "the address holds a user name or a password;"
            " give those as 'username', and 'password_env' or 'password_file'"
        )
    if parts.scheme == "http" and not is_loopback(host):
        raise InputError("http:// would show the calendar to the network; use https://")
    path, query = (
        quote(each, safe="%/:=&?~+!$,;'@()*[]", errors="surrogateescape")
        for each in (parts.path, parts.query)
    )
    return parts._replace(netloc=netloc, path=path, query=query, fragment="").geturl()


def checked_redirect(first: str, target: str) -> str:
    """A server may send the agent on, but never from TLS to plain HTTP."""
    with suppress(InputError):
        address = checked_address(target)
        if address.startswith("https:") or first.startswith("http:"):
            return address
    raise InputError("the server redirects to an address that is not https://")


def host_of(address: str) -> str:
    return urlsplit(address).hostname or ""


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"
