"""Makes a party's folder from its invitation and its own data, on the party's own machine."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path
from typing import NamedTuple

from pydantic_core import PydanticSerializationError

from accord.agents.runtime.folders.folder import (
    AGENT_FILE,
    KEYS_FILE,
    PASSWORD_FILE,
    AgentFolder,
    read_agent,
)
from accord.agents.runtime.folders.invitation import Invitation
from accord.agents.runtime.folders.keys import Keys
from accord.agents.runtime.folders.own_files import CALENDAR_FILES, packed
from accord.agents.runtime.folders.writing import agent_json, write_private
from accord.broker.sealing.identity import new_secret
from accord.core.choices import NO_CALENDAR_TO_CAP, Disclosure, require_disclosure
from accord.core.errors import InputError, RunError
from accord.scenarios.scenario import AgentInput
from accord.scenarios.terms import OwnData


class Limits(NamedTuple):
    """The most that a party will disclose."""

    disclose: Disclosure
    cap: float | None


def limits_for(
    invitation: Invitation,
    folder: Path,
    disclose: Disclosure | None,
    cap: float | None,
    has_data: bool,
) -> Limits:
    """Joining again must neither lift the party's earlier limits nor drop its data unasked."""
    if not (_earlier_keys(folder, invitation) and os.path.lexists(folder / AGENT_FILE)):
        return Limits(disclose or invitation.disclose, cap)
    earlier = read_agent(folder)
    if not has_data and not _has_only_terms(earlier.agent_input, invitation):
        raise InputError(
            f"{folder}: holds the data of an earlier join; give --data to replace it,"
            " or resume with `accord agent`"
        )
    return Limits(disclose or earlier.disclose, earlier.cap if cap is None else cap)


def join(
    invitation: Invitation, agent_input: AgentInput, folder: Path, limits: Limits
) -> AgentFolder | None:
    """Write the folder, or nothing if the data is bad. An earlier join's keys and audit stay.

    No file can hold a Python function. An input with one is returned, to be run from memory.
    """
    disclose, cap = limits
    require_disclosure(disclose, invitation.least_disclosure)
    subproblem = agent_input.build()
    if cap is not None and not subproblem.calendar:
        raise InputError(NO_CALENDAR_TO_CAP)
    keys = _earlier_keys(folder, invitation) or Keys(
        run=invitation.run,
        holder=agent_input.agent,
        secret_key=new_secret().hex(),
        swarm_secret=invitation.swarm_secret,
        convener=invitation.convener,
        parties=invitation.parties,
    )
    agent_input, copies = packed(agent_input)
    stored = AgentFolder(invitation.run, agent_input, disclose, 0, {}, is_sealed=True, cap=cap)
    files: dict[str, str | bytes] = {KEYS_FILE: keys.to_json(), **copies}
    files[PASSWORD_FILE] = f"{invitation.password}\n"
    with contextlib.suppress(PydanticSerializationError):
        files[AGENT_FILE] = agent_json(stored)
    _replace(folder, files)
    return None if AGENT_FILE in files else stored


def _has_only_terms(agent_input: AgentInput, invitation: Invitation) -> bool:
    try:
        bare = invitation.own_terms.agent_input(OwnData())
    except InputError:  # These terms cannot be joined without data.
        return False
    unstored = {name: getattr(agent_input, name) for name in bare.never_stored}
    return agent_input == bare.amended(**unstored)


def _earlier_keys(folder: Path, invitation: Invitation) -> Keys | None:
    if os.path.lexists(folder / KEYS_FILE):
        keys = Keys.read(folder / KEYS_FILE)
        if (keys.run, keys.holder) != (invitation.run, invitation.own_terms.agent):
            raise InputError(f"{folder}: holds the keys of another invitation; choose a new folder")
        return keys
    try:
        if os.path.lexists(folder) and any(folder.iterdir()):
            raise InputError(f"{folder}: is not empty, and a party's folder holds nothing else")
    except OSError as error:
        raise InputError(f"{folder}: cannot be a party's folder: {error.strerror}") from None
    return None


def _replace(folder: Path, files: dict[str, str | bytes]) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.chmod(0o700)
        earlier = [path for name in (AGENT_FILE, *CALENDAR_FILES) for path in folder.glob(name)]
        write_private(folder, files)
        for path in earlier:
            if path.name not in files:
                path.unlink()
    except OSError as error:
        raise RunError(f"cannot write {folder}: {error.strerror}") from None
