"""The layout of a swarm folder, and how an agent or the convener reads its own subfolder.

agents/NAME/agent.json, password      convener/convener.json, password
watcher/password                      broker/mosquitto.conf, acl, passwords
agents/NAME/calendar-N.ics            docker-compose.yml, split.json
agents/NAME/audit.json                invitations/NAME.json

An invited swarm has the invitations in place of `agents/` and the two files at the top, and each
party makes a folder like `agents/NAME` itself. In a sealed swarm, every party also has `keys.json`
and `known_keys.json`, and its `agent.json` or `convener.json` has `version` 2, so that a release
which cannot seal refuses it.

In `agent.json` and `convener.json`, `run` is the run's name in topics. `brief` is the agent's
input, and `outline` is the convener's public view. `disclose` and `pins` are the agent's level of
disclosure and its pinned variables. `seal` is a checksum of the shared terms and pins, which
catches accidents but not forgery, and has no part in sealing. `privacy_cap` is the one with which
the party has joined. `identity` is how it knows the swarm's events in its calendars.

`revision` is the number of the last change to the file, from 0. `revisions` has the revision that
the convener expects of each agent, and an agent with another counts as absent.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar, get_args

from accord.agents.runtime.folders.own_files import unpacked
from accord.agents.runtime.pins import PinnedInput
from accord.broker import topics
from accord.broker.address import Login
from accord.core.choices import Disclosure
from accord.core.errors import InputError
from accord.core.solver.subproblem import AgentInput as AnyInput
from accord.core.wording import quoted
from accord.scenarios.reading.stored_json import read_versioned
from accord.scenarios.record import Limits
from accord.scenarios.scenario import AgentInput, PublicView
from accord.scenarios.stored import agent_input_from, checksum_of, public_view_from

OPEN_FOLDER, SEALED_FOLDER = 1, 2
"""The versions of `agent.json` and `convener.json`."""

AGENT_FILE = "agent.json"
CONVENER_FILE = "convener.json"
PASSWORD_FILE = "password"
KEYS_FILE = "keys.json"
KNOWN_KEYS_FILE = "known_keys.json"
AUDIT_FILE = "audit.json"
COMPOSE_FILE = "docker-compose.yml"
MANIFEST_FILE = "split.json"

_RUN = "[A-Za-z0-9_-]{1,64}"
RunName = Annotated[str, Limits(pattern=f"^{_RUN}$")]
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
    is_sealed: bool = False
    cap: float | None = None

    def pinned_input(self, folder: Path, as_of: float = 0.0) -> AnyInput:
        agent_input = unpacked(self.agent_input, folder).refreshed(as_of)
        return PinnedInput(agent_input, agent_input.encode(self.pins)) if self.pins else agent_input


class ConvenerFolder(NamedTuple):
    """The content of `convener.json`.

    `revision` counts the changes since the split. `revisions` are those of the agents.
    """

    run: str
    public_view: PublicView
    revision: int
    revisions: Mapping[str, int]
    is_sealed: bool = False


def read_agent(folder: Path) -> AgentFolder:
    path = folder / AGENT_FILE
    if _is_missing(path):
        advice = "give DIR/agents/NAME of `accord split`, or the folder of `accord join`"
        if not _is_missing(folder / KEYS_FILE) and _is_missing(folder / CONVENER_FILE):
            advice = "if a script with Python functions has joined, run that script again"
        raise InputError(f"{folder}: has no {AGENT_FILE}; {advice}")
    run, agent_input, fields = _read(
        path, "brief", lambda fields: agent_input_from(fields.get("brief"), fields.get("identity"))
    )
    if (disclose := fields.get("disclose")) not in get_args(Disclosure):
        raise InputError(f"{path}: disclose: {quoted(disclose)} is not a level of disclosure")
    cap = fields.get("privacy_cap")
    if cap is not None and not (type(cap) in (int, float) and 0 <= cap <= 1):
        raise InputError(f"{path}: privacy_cap: {quoted(cap)} is not a share from 0 to 1")
    revision, pins = _revision(path, fields.get("revision", 0)), fields.get("pins", {})
    return AgentFolder(
        run, agent_input, fields["disclose"], revision, pins, _is_sealed(fields), cap
    )


def read_convener(folder: Path) -> ConvenerFolder:
    path = folder / CONVENER_FILE
    if _is_missing(path):
        raise InputError(
            f"{folder}: has no {CONVENER_FILE}; give the DIR of `accord split` or `accord invite`"
        )
    run, public_view, fields = _read(
        path, "outline", lambda fields: public_view_from(fields.get("outline"))
    )
    stated = fields.get("revisions", {})
    revisions = {agent: _revision(path, stated.get(agent, 0)) for agent in public_view.agents}
    revision = _revision(path, fields.get("revision", 0))
    return ConvenerFolder(run, public_view, revision, revisions, _is_sealed(fields))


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


def _is_sealed(fields: Mapping[str, Any]) -> bool:
    return bool(fields.get("version") == SEALED_FOLDER)


def _revision(path: Path, stated: object) -> int:
    if type(stated) is not int or not 0 <= stated < 2**31:
        raise InputError(f"{path}: revision: {quoted(stated)} is not a count")
    return stated


def _read(
    path: Path, key: str, restore: Callable[[Mapping[str, Any]], Stored]
) -> tuple[str, Stored, dict[str, Any]]:
    fields = read_versioned(path, SEALED_FOLDER)
    run = fields.get("run")
    if not isinstance(run, str) or not re.fullmatch(_RUN, run):
        raise InputError(f"{path}: run: expected up to 64 letters, digits, - or _")
    try:
        stored = restore(fields)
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
