"""The entry point. It imports only the command that was asked for, so that `--help` is quick."""

from __future__ import annotations

import atexit
import contextlib
import errno
import gc
import io
import os
import signal
import sys
import time
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import NoReturn

from accord.cli.arguments import build_parser
from accord.cli.exit_codes import ExitCode
from accord.core.errors import AccordError
from accord.scenarios import registry

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

# A large problem is many objects and few cycles, which the usual 700 would search again and again.
_ALLOCATIONS_PER_COLLECTION = 100_000


def command() -> NoReturn:
    """The `accord` command. It skips the interpreter's teardown, which would only free memory."""
    code: int | None = None

    def leave() -> None:
        if code is not None:
            for stream in (sys.stdout, sys.stderr):
                with contextlib.suppress(OSError):
                    stream.flush()
            os._exit(code)

    atexit.register(leave)  # It runs after the threads have ended, and after all later handlers.
    code = main()
    sys.exit(code)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    words = sys.argv[1:] if argv is None else argv
    arguments = Namespace(began=time.monotonic())
    try:
        registry.format_names()  # It loads any plugins, so that every command reports a wrong one.
        build_parser(words).parse_args(words, arguments)
        code: ExitCode = _load(arguments.command).run(arguments)
        sys.stdout.flush()
    except AccordError as error:
        _report(arguments, f"error: {error}")
        return ExitCode.of_error(error)
    except KeyboardInterrupt:
        _report(arguments, "interrupted")
        return ExitCode.INTERRUPTED
    except BrokenPipeError:  # whoever read the output has left
        _discard_output()
        return ExitCode.FAILED
    except MemoryError:
        _report(arguments, "error: out of memory")
        return ExitCode.FAILED
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        _discard_output()
        place = error.filename or "standard output"
        _report(arguments, f"error: cannot write {place}: {error.strerror}")
        return ExitCode.FAILED
    return code


def _report(arguments: Namespace, ending: str) -> None:
    """A log of JSON lines has no other lines."""
    if vars(arguments).get("log_format") == "json":
        import logging

        logging.getLogger("accord").error("%s", ending.removeprefix("error: "))
    else:
        print(f"accord: {ending}", file=sys.stderr)


def _discard_output() -> None:
    """Drop what is buffered, or Python would try to flush it again at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _load(command: str) -> ModuleType:
    """Import a command quickly: without garbage collection or a search for pydantic plugins."""
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    gc.disable()
    try:
        return import_module(f"accord.cli.commands.{command}")
    finally:
        gc.freeze()
        gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
        gc.enable()
