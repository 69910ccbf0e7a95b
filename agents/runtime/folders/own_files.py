"""A party's own files, such as calendars or PDDL, which a swarm folder holds as copies."""

from __future__ import annotations

import os
from pathlib import Path

from accord.core.errors import InputError
from accord.core.wording import printable
from accord.scenarios.scenario import AgentInput

CALENDAR_FILES = tuple(
    f"calendar-{'[0-9]' * digits}.{suffix}"
    for digits in (1, 2, 3)
    for suffix in ("ics", "zip", "secret", "pem")
)
PDDL_FILES = ("domain.pddl", "problem.pddl")


def packed(agent_input: AgentInput) -> tuple[AgentInput, dict[str, bytes]]:
    """The agent input as a folder stores it, and its own files by their names in that folder."""
    paths = zip(agent_input.copy_names, map(Path, agent_input.own_files), strict=False)
    copies = {name: _copy_of(path) for name, path in paths}
    return agent_input.with_own_files(tuple(copies)), copies


def unpacked(agent_input: AgentInput, folder: Path) -> AgentInput:
    """The stored agent input, with the paths of its own files in `folder`."""
    return agent_input.with_own_files(tuple(str(folder / name) for name in agent_input.own_files))


def _copy_of(path: Path) -> bytes:
    if os.path.isdir(path):  # noqa: PTH112, never raises
        from accord.scenarios.kinds.meetings.sources.files import zipped

        return zipped(path)
    return contents(path)


def contents(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(printable(f"{path}: cannot be read: {error.strerror}")) from None
