"""The log of an agent or a convener: one line for each event, on standard error."""

from __future__ import annotations

import json
import logging
import sys
from argparse import Namespace
from collections.abc import Callable
from datetime import UTC, datetime

from accord.core.wording import printable

CLEAR_LINE = "\r\x1b[K"
_LOG_VERSION = 1


class _Formatter(logging.Formatter):
    def __init__(self, is_json: bool, agent: Callable[[], str | None]) -> None:
        super().__init__()
        self._is_json, self._agent = is_json, agent

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        time, text = time.replace("+00:00", "Z"), super().format(record)
        agent = self._agent()
        if self._is_json:
            fields = {"time": time, "level": record.levelname.lower(), "message": text}
            return json.dumps(
                {"version": _LOG_VERSION, **fields} | ({"agent": agent} if agent else {})
            )
        text = f"{agent}: {text}" if agent else text
        lines = "\n".join(map(printable, text.split("\n") if record.exc_info else [text]))
        return f"{line_start()}{time} {record.levelname:<7} accord: {lines}"


def line_start() -> str:
    """On a terminal, a new line takes the place of the line of progress."""
    return CLEAR_LINE if sys.stderr.isatty() else ""


def show_logs(level: int = logging.WARNING) -> None:
    """For a command that a person runs and waits for, and so needs no times or levels."""
    logging.basicConfig(format=f"{line_start()}accord: %(message)s")
    logging.getLogger("accord").setLevel(level)


def keep_log(arguments: Namespace, agent: Callable[[], str | None] = lambda: None) -> None:
    """`agent` says which of a host's agents is at work."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(arguments.log_format == "json", agent))
    logging.basicConfig(handlers=[handler])
    logging.getLogger("accord").setLevel(arguments.log_level.upper())
