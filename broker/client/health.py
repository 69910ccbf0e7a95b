"""The file that a container's health check looks for."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

_connections: set[object] = set()


@contextlib.contextmanager
def connected() -> Iterator[None]:
    """The file exists for as long as any client of this process is in such a block."""
    _connections.add(token := object())
    _update_file()
    try:
        yield
    finally:
        _connections.remove(token)
        _update_file()


def _update_file() -> None:
    if name := os.environ.get("ACCORD_HEALTH_FILE"):
        with contextlib.suppress(OSError):
            Path(name).touch() if _connections else Path(name).unlink()
