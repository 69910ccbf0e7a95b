"""Starts a host as a fresh interpreter, for systems on which a fork without exec is unsafe.

Such a host inherits nothing, and so pays for its own imports.
"""

from __future__ import annotations

import logging
import os
import pkgutil
import socket
import subprocess
import sys
from collections.abc import Callable
from typing import NoReturn

from accord.core import plugins

# The shell kills the host when its input ends, which also happens if we are killed outright. Its
# output is the host's socket, which it gives up, so that the socket closes when the host ends.
_WRAPPER = '"$@" <&1 >&2 & exec >/dev/null 2>&1; read _; kill -9 $!; wait'


def spawn(serve: Callable[[int], None], theirs: socket.socket) -> subprocess.Popen[bytes]:
    """Run `serve`, a function of a module, on this socket until the result's input is closed."""
    command = [sys.executable, "-P", "-m", __name__, f"{serve.__module__}:{serve.__name__}"]
    return subprocess.Popen(
        ["/bin/sh", "-c", _WRAPPER, "sh", *command],
        stdin=subprocess.PIPE,
        stdout=theirs.fileno(),
        start_new_session=True,
    )


def run_host(main: Callable[[], None]) -> NoReturn:
    """End the process when `main` does, whatever threads are left."""
    try:
        main()
    except Exception as error:
        logging.error("a host process failed: %s: %s", type(error).__name__, error)
    finally:
        os._exit(0)


def _main() -> None:
    logging.basicConfig(format="accord: %(message)s")
    sys.stdout = sys.stderr  # which is not buffered
    plugins.modules()
    pkgutil.resolve_name(sys.argv[1])(0)


if __name__ == "__main__":
    run_host(_main)
