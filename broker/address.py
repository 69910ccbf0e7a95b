"""The address of a broker, and the credentials with which a client logs in to it."""

from __future__ import annotations

import os
import re
import ssl
from collections.abc import Sequence
from dataclasses import field, replace
from pathlib import Path
from urllib.parse import urlsplit
from weakref import WeakValueDictionary

from accord.core.errors import InputError
from accord.core.frozen import Frozen

_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883, "ws": 80, "wss": 443}
_DEFAULT_PATH = "/mqtt"

# A WebSocket's path may hold a comma, so only a comma before a scheme separates two URLs.
_SEPARATOR = re.compile(rf"\s*,\s*(?=(?:{'|'.join(_DEFAULT_PORTS)})://)", re.IGNORECASE)

# Loading the system's authorities is slow, and a host may have a thousand connections.
_tls_contexts: WeakValueDictionary[tuple[Path | None, ...], ssl.SSLContext] = WeakValueDictionary()


class Login(Frozen):
    """Credentials. `ca_file`, for example, comes from `--ca-file` or from `ACCORD_CA_FILE`."""

    username: str | None = None
    password_file: Path | None = None
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None
    password: str | None = field(default=None, repr=False)

    @classmethod
    def from_environment(cls) -> Login:
        def path(name: str) -> Path | None:
            return Path(value) if (value := os.environ.get(f"ACCORD_{name}_FILE")) else None

        username, password = os.environ.get("ACCORD_USERNAME"), os.environ.get("ACCORD_PASSWORD")
        return cls(username, path("PASSWORD"), path("CA"), path("CERT"), path("KEY"), password)

    @property
    def has_password(self) -> bool:
        return bool(self.password or self.password_file)

    def over(self, fallback: Login) -> Login:
        """This login, with its missing fields taken from `fallback`."""
        secret = self if self.has_password else fallback
        return Login(
            self.username or fallback.username,
            secret.password_file,
            self.ca_file or fallback.ca_file,
            self.cert_file or fallback.cert_file,
            self.key_file or fallback.key_file,
            secret.password,
        )

    def read_password(self) -> str | None:
        if self.password_file is None:
            return self.password or None
        try:
            return self.password_file.read_text(encoding="utf-8-sig").rstrip("\r\n")
        except OSError as error:
            raise InputError(f"{self.password_file}: cannot be read: {error.strerror}") from None
        except UnicodeError:
            raise InputError(f"{self.password_file}: a password must be UTF-8 text") from None


class Address(Frozen):
    """A broker with a `path` is reached over a WebSocket.

    One that `is_embedded` is known to take every message as it is, so clients need not test it.
    If the broker is a cluster, this is its first node, and any of the `other_nodes` does as well.
    """

    host: str
    port: int
    tls: bool = False
    login: Login = field(default_factory=Login)
    path: str | None = None
    is_embedded: bool = False
    other_nodes: tuple[Address, ...] = ()

    def __post_init__(self) -> None:
        login = self.login
        if not self.tls and (login.ca_file or login.cert_file):
            raise InputError(
                f"certificates are given, but {self} is not encrypted: "
                f"use {self.scheme_with(tls=True)}://"
            )
        if login.key_file and not login.cert_file:
            raise InputError("a key file needs its certificate file")
        if login.has_password and not login.username:
            raise InputError("a password needs a user name: use --username or ACCORD_USERNAME")
        if not (login.username or "").isprintable():
            raise InputError(f"the user name {login.username!r} is not printable text")

    @classmethod
    def parse(cls, urls: str | Sequence[str], login: Login) -> Address:
        """Each text is one URL, or several with commas between. All get the same `login`."""
        texts = [urls] if isinstance(urls, str) else urls
        is_list = isinstance(texts, list | tuple) and all(isinstance(each, str) for each in texts)
        if not (is_list and texts):
            raise InputError("the broker must be a URL, or a list of at least one URL")
        if any("@" in text for text in texts):
            # Every local user can see a command line, so this URL is refused and not echoed.
            raise InputError(
                "the broker's URL must not hold a user name or password: "
                "use --username and --password-file, or ACCORD_USERNAME and ACCORD_PASSWORD"
            )
        nodes = [cls._parse_node(url) for text in texts for url in _SEPARATOR.split(text)]
        # Certificates are for the encrypted nodes. If there is none, they are a mistake.
        bare = replace(login, ca_file=None, cert_file=None, key_file=None)
        plain = bare if any(node.tls for node in nodes) else login
        first, *others = (
            replace(node, login=login if node.tls else plain) for node in dict.fromkeys(nodes)
        )
        return replace(first, other_nodes=tuple(others))

    @classmethod
    def _parse_node(cls, url: str) -> Address:
        wrong = InputError(
            f"broker {url!r}: expected mqtt://HOST[:PORT] or ws://HOST[:PORT][/PATH], "
            f"or mqtts:// or wss:// for TLS{', and a whole URL after each comma' * (',' in url)}"
        )
        try:
            parts = urlsplit(url)
            host, port = parts.hostname or "", parts.port
            host.encode("idna")
        except ValueError:
            raise wrong from None
        if parts.scheme not in _DEFAULT_PORTS or port == 0 or parts.query or parts.fragment:
            raise wrong
        is_websocket, tls = parts.scheme in ("ws", "wss"), parts.scheme in ("mqtts", "wss")
        is_path_valid = re.fullmatch("[!-~]*" if is_websocket else "/*", parts.path)
        if not (is_path_valid and re.fullmatch(r"[^\x00-\x20\x7f,]+", host)):
            raise wrong
        path = (parts.path or _DEFAULT_PATH) if is_websocket else None
        return cls(host, port or _DEFAULT_PORTS[parts.scheme], tls, path=path)

    @property
    def nodes(self) -> tuple[Address, ...]:
        return replace(self, other_nodes=()), *self.other_nodes

    @property
    def url_host(self) -> str:
        """The host as URLs and HTTP spell it."""
        return f"[{self.host}]" if ":" in self.host else self.host.encode("idna").decode()

    def scheme_with(self, tls: bool) -> str:
        return ("ws" if self.path else "mqtt") + "s" * tls

    def tls_context(self) -> ssl.SSLContext | None:
        """A context that verifies the broker's certificate and host name, if TLS is in use."""
        if not self.tls:
            return None
        login = self.login
        files = login.ca_file, login.cert_file, login.key_file
        if shared := _tls_contexts.get(files):
            return shared
        reading = f"{login.ca_file}"
        try:
            context = ssl.create_default_context(cafile=login.ca_file)
            if login.cert_file:
                reading = " with ".join(map(str, filter(None, [login.cert_file, login.key_file])))
                context.load_cert_chain(login.cert_file, login.key_file, password="")
        except OSError as error:
            unusable = isinstance(error, ssl.SSLError)
            cause = "expected matching, unencrypted PEM" if unusable else error.strerror
            raise InputError(f"{reading}: {cause}") from None
        _tls_contexts[files] = context
        return context

    def __str__(self) -> str:
        url = f"{self.scheme_with(self.tls)}://{self.url_host}:{self.port}{self.path or ''}"
        return ",".join([url, *map(str, self.other_nodes)])
