"""Tunnels a WebSocket through the HTTP proxy that the standard variables name."""

from __future__ import annotations

import base64
import http.client
import ipaddress
import re
import socket
from typing import NamedTuple
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies_environment, proxy_bypass

from accord.broker.address import Address
from accord.broker.connection.errors import RefusedError, UnavailableError
from accord.core.errors import InputError
from accord.core.wording import printable


class Proxy(NamedTuple):
    variable: str
    host: str
    port: int
    headers: dict[str, str]

    def tunnel(self, address: Address, seconds: float) -> socket.socket:
        """A socket to the broker, opened by HTTP's CONNECT."""
        host = address.url_host
        link = http.client.HTTPConnection(self.host, self.port, timeout=seconds)
        link.set_tunnel(host, address.port, {"Host": f"{host}:{address.port}", **self.headers})
        try:
            link.connect()
        except (OSError, http.client.HTTPException) as error:
            link.close()
            cause = printable(str(getattr(error, "strerror", None) or error).strip()[:200])
            failure = RefusedError if re.search(r"failed: 40[1357]", cause) else UnavailableError
            raise failure(
                f"cannot reach the broker at {address} through the proxy "
                f"that {self.variable} names: {cause}"
            ) from None
        opened: socket.socket = link.sock
        return opened


def proxy_for(address: Address) -> Proxy | None:
    scheme = "https" if address.tls else "http"
    url = getproxies_environment().get(scheme)
    if not url or _is_loopback(address.host) or proxy_bypass(f"{address.host}:{address.port}"):
        return None
    variable = f"{scheme}_proxy"
    # The value may hold a password, so it is not echoed.
    wrong = InputError(f"{variable}: expected http://[USER:PASSWORD@]HOST[:PORT]")
    try:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        host, port = parts.hostname or "", parts.port
        host.encode("idna")
    except ValueError:
        raise wrong from None
    if parts.scheme != "http" or not re.fullmatch(r"[\w.:%-]+", host):
        raise wrong
    headers = {}
    if parts.username:
        login = unquote(f"{parts.username}:{parts.password or ''}").encode(errors="replace")
        headers["Proxy-Authorization"] = f"Basic {base64.b64encode(login).decode()}"
    return Proxy(variable, host, port or 80, headers)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.rstrip(".").rpartition(".")[2] == "localhost"
