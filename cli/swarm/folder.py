"""The layout of a swarm folder, and how an agent or the convener reads its own subfolder.

agents/NAME/agent.json, password      convener/convener.json, password
watcher/password                      broker/mosquitto.conf, acl, passwords
agents/NAME/calendar-N.ics            docker-compose.yml, split.json

In `agent.json` and `convener.json`, `run` is the run's name in topics. `brief` is the agent's
input, and `outline` is the convener's public view. `disclose` and `pins` are the agent's level of
disclosure and its pinned variables. `seal` is a checksum of the shared terms and pins, which
catches accidents but not forgery.

`revision` is the number of the last change to the file, from 0. `revisions` has the revision that
the convener expects of each agent, and an agent with another counts as absent.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, get_args

from accord.agents.runtime.pins import PinnedInput
from accord.broker import topics
from accord.broker.address import Login
from accord.cli.swarm.own_files import unpacked
from accord.core.choices import Disclosure
from accord.core.errors import InputError
from accord.core.solver.subproblem import AgentInput as AnyInput
from accord.core.wording import quoted
from accord.scenarios.reading.stored_json import read_versioned
from accord.scenarios.scenario import AgentInput, PublicView
from accord.scenarios.stored import agent_input_from, checksum_of, public_view_from

FOLDER_VERSION = 1

AGENT_FILE = "agent.json"
CONVENER_FILE = "convener.json"
PASSWORD_FILE = "password"
COMPOSE_FILE = "docker-compose.yml"
MANIFEST_FILE = "split.json"

Stored = TypeVar("Stored")


class AgentFolder(NamedTuple):
    """The content of `agent.json`.

    `revision` is that of the swarm when this file last changed. `pins` are in the user's terms.
    """

    run: str
    agent_input: AgentInput
    disclose: Disclosure
    revision: int
    pins: Mapping[str, object]

    def pinned_input(self, folder: Path) -> AnyInput:
        agent_input = unpacked(self.agent_input, folder)
        return PinnedInput(agent_input, agent_input.encode(self.pins)) if self.pins else agent_input


class ConvenerFolder(NamedTuple):
    """The content of `convener.json`.

    `revision` counts the changes since the split. `revisions` are those of the agents.
    """

    run: str
    public_view: PublicView
    revision: int
    revisions: Mapping[str, int]


def read_agent(folder: Path) -> AgentFolder:
    path = folder / AGENT_FILE
    if _is_missing(path):
        raise InputError(f"{folder}: has no {AGENT_FILE}; give DIR/agents/NAME of `accord split`")
    run, agent_input, fields = _read(path, "brief", agent_input_from)
    if (disclose := fields.get("disclose")) not in get_args(Disclosure):
        raise InputError(f"{path}: disclose: {quoted(disclose)} is not a level of disclosure")
    revision = _revision(path, fields.get("revision", 0))
    return AgentFolder(run, agent_input, fields["disclose"], revision, fields.get("pins", {}))


def read_convener(folder: Path) -> ConvenerFolder:
    path = folder / CONVENER_FILE
    if _is_missing(path):
        raise InputError(f"{folder}: has no {CONVENER_FILE}; give the DIR of `accord split`")
    run, public_view, fields = _read(path, "outline", public_view_from)
    stated = fields.get("revisions", {})
    revisions = {agent: _revision(path, stated.get(agent, 0)) for agent in public_view.agents}
    return ConvenerFolder(run, public_view, _revision(path, fields.get("revision", 0)), revisions)


def terms_checksum(data: Mapping[str, Any], pins: Mapping[str, object]) -> str:
    """The checksum of the terms that the whole swarm shares, which is stored as `seal`.

    Pins count too, because under any pin all agents must stop breaking symmetries.
    """
    return checksum_of({**data, "pins": pins} if pins else data)


def own_folder(given: Path, role: str) -> Path:
    """A role's folder, whether the user named it or the swarm folder around it."""
    return given / role if os.path.isdir(given / role) else given  # noqa: PTH112, never raises


def stored_login(folder: Path, address: str) -> Login:
    """The generated user name, and its password unless the party keeps that elsewhere."""
    password = folder / PASSWORD_FILE
    return Login(topics.level(address), password if os.path.lexists(password) else None)


def _is_missing(path: Path) -> bool:
    """A file that is merely out of reach is left to the reader, which says why."""
    try:
        return not path.exists()
    except OSError:
        return False


def _revision(path: Path, stated: object) -> int:
    if type(stated) is not int or not 0 <= stated < 2**31:
        raise InputError(f"{path}: revision: {quoted(stated)} is not a count")
    return stated


def _read(
    path: Path, key: str, restore: Callable[[object], Stored]
) -> tuple[str, Stored, dict[str, Any]]:
    fields = read_versioned(path, FOLDER_VERSION)
    run = fields.get("run")
    if not isinstance(run, str) or not re.fullmatch(r"[A-Za-z0-9_-]{1,64}", run):
        raise InputError(f"{path}: run: expected up to 64 letters, digits, - or _")
    try:
        stored = restore(fields.get(key))
    except InputError as error:
        raise InputError(f"{path}: {key}: {error}") from None
    for name in ("pins", "revisions"):
        if not isinstance(fields.get(name, {}), dict):
            raise InputError(f"{path}: {name}: expected an object")
    if fields.get("seal") != terms_checksum(fields[key], fields.get("pins", {})):
        raise InputError(
            f"{path}: {key}: terms that the whole swarm shares were edited or damaged; "
            "change them in the input, and run `accord split` again, or `accord change`"
        )
    return run, stored, fields
