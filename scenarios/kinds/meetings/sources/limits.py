"""The limits of every exchange with a server: on its time, its size and its retries."""

import os
import socket
import ssl
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from http import HTTPStatus
from typing import TypeVar

from accord.core.errors import InputError
from accord.scenarios.kinds.meetings.problem import Remote
from accord.scenarios.kinds.meetings.sources.files import SIZE_LIMIT

CHUNK = 2**16

_PAUSES = (0.5, 1.5)
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)

T = TypeVar("T")


class PassingError(InputError):
    """A failure that another attempt may not meet."""


class Budget:
    """What is left of one attempt's time and size."""

    def __init__(self, deadline: float) -> None:
        self._deadline, self._bytes = deadline, SIZE_LIMIT

    @property
    def seconds(self) -> float:
        if (left := self._deadline - time.monotonic()) <= 0:
            raise TimeoutError
        return left

    def received(self, chunks: Iterable[bytes]) -> bytes:
        parts = []
        for chunk in chunks:
            parts.append(chunk)
            self._bytes -= len(chunk)
            if self._bytes < 0:
                raise InputError(
                    f"the server sent more than the limit of {SIZE_LIMIT // 2**20} MiB"
                )
            if time.monotonic() > self._deadline:
                raise TimeoutError
        return b"".join(parts)


def within_limits(attempt: Callable[[Budget], T], seconds: float) -> T:
    """Make the attempt, and again after a passing failure. It must be safe to repeat.

    It runs in a thread, since no socket's time-out stops a name lookup or a server that trickles.
    """
    deadline, outcome = time.monotonic() + seconds, Future[T]()

    def run() -> None:
        try:
            outcome.set_result(_with_retries(attempt, deadline))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        return outcome.result(seconds)
    except TimeoutError:
        cause = f"the server did not finish within {seconds:g} s; a 'timeout' can allow more"
        raise InputError(cause) from None


def _with_retries(attempt: Callable[[Budget], T], deadline: float) -> T:
    pauses = iter(_PAUSES)
    while True:
        try:
            return attempt(Budget(deadline))
        except PassingError as error:
            if (pause := next(pauses, None)) is None:
                raise InputError(f"{error}, in {len(_PAUSES) + 1} attempts") from None
            if time.monotonic() + pause >= deadline:
                raise InputError(str(error)) from None
            time.sleep(pause)


def refusal(status: int) -> InputError:
    """The server's own words are left out, since they may repeat the link."""
    phrase = next((f" ({each.phrase})" for each in HTTPStatus if each == status), "")
    cause = f"the server answered {status}{phrase}"
    if status in _PASSING_STATUSES:
        return PassingError(cause)
    if 300 <= status < 400:
        return InputError(f"{cause}; give the address to which it redirects")
    return InputError(cause + "; it needs the right 'username' and password" * (status == 401))


def failure(error: BaseException) -> InputError | TimeoutError:
    """What a library's error means, without its text, which may have the link."""
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return InputError(f"the server's certificate was refused: {cause.verify_message}")
        if isinstance(cause, TimeoutError):
            return TimeoutError()
        if isinstance(cause, socket.gaierror):
            return PassingError("the server's name was not found")
        if isinstance(cause, ConnectionError) and cause.errno:
            return PassingError(f"the connection failed: {os.strerror(cause.errno)}")
    return PassingError("the connection failed, or the answer was cut short")


def tls_context(remote: Remote) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=remote.ca_file)
    except OSError:
        raise InputError(f"{remote.ca_file}: is not a certificate in PEM form") from None


def _causes(error: BaseException) -> Iterator[BaseException]:
    seen, waiting = set[int](), [error]
    while waiting:
        if id(cause := waiting.pop()) not in seen:
            seen.add(id(cause))
            yield cause
            inner = (
                cause.__cause__,
                cause.__context__,
                getattr(cause, "reason", None),
                *cause.args,
            )
            waiting += (each for each in inner if isinstance(each, BaseException))
