"""A party's own files, such as calendars or PDDL, which a swarm folder holds as copies."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from accord.core.errors import InputError
from accord.core.wording import printable
from accord.scenarios.scenario import AgentInput

_NAME = "calendar-{}.ics"
CALENDAR_FILES = tuple(_NAME.format("[0-9]" * digits) for digits in (1, 2, 3))
PDDL_FILES = ("domain.pddl", "problem.pddl")


def packed(agent_input: AgentInput) -> tuple[AgentInput, dict[str, bytes]]:
    """The agent input as a folder stores it, and its own files by their names in that folder."""
    names = agent_input.copy_names or map(_NAME.format, count(1))
    copies = {
        name: contents(Path(path)) for name, path in zip(names, agent_input.own_files, strict=False)
    }
    return agent_input.with_own_files(tuple(copies)), copies


def unpacked(agent_input: AgentInput, folder: Path) -> AgentInput:
    """The stored agent input, with the paths of its own files in `folder`."""
    return agent_input.with_own_files(tuple(str(folder / name) for name in agent_input.own_files))


def contents(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(printable(f"{path}: cannot be read: {error.strerror}")) from None
