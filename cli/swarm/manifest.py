"""The manifest, `split.json`, which has checksums of what was last written for each party.

`accord change` compares them with the files, to tell an edit of the input from a party's own edit.
"""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import field
from pathlib import Path
from typing import Annotated, Self
from urllib.parse import quote

from accord.agents.runtime.folders.folder import MANIFEST_FILE
from accord.agents.runtime.folders.keys import Key
from accord.agents.runtime.folders.writing import owner
from accord.broker.messages.fields import Name
from accord.cli.swarm.compose import compose_file
from accord.cli.swarm.creating import INVITATIONS
from accord.core.choices import Disclosure
from accord.core.errors import InputError
from accord.scenarios.record import Limits, NonNegativeInt, Record
from accord.scenarios.scenario import AgentInput
from accord.scenarios.stored import StoredFile, checksum, digest

_LONGEST_FOLDER_NAME = 60


class ManifestEntry(Record):
    """Checksums of a party's agent input (`brief`), pins and calendars, kept after it has left."""

    folder: Annotated[str, Limits(pattern=r"^[^./\x00][^/\x00]*$")]
    revision: NonNegativeInt
    brief: str
    pins: str
    calendars: dict[str, str] = {}
    has_left: bool = False
    identity: str | None = None
    remote_access: tuple[str, ...] | None = None
    """As `AgentInput` has it, for the compose file."""

    stored_only_if_set = ("identity", "remote_access")

    @classmethod
    def of(
        cls,
        folder: str,
        revision: int,
        agent_input: AgentInput,
        pins: Mapping[str, object],
        calendars: Mapping[str, bytes],
    ) -> Self:
        input_sum, pins_sum = checksum(agent_input.to_data()), checksum(pins)
        sums = {name: digest(data) for name, data in calendars.items()}
        identity = agent_input.identity_data()
        return cls(
            folder=folder,
            revision=revision,
            brief=input_sum,
            pins=pins_sum,
            calendars=sums,
            identity=checksum(identity) if identity else None,
            remote_access=agent_input.remote_access,
        )


class Manifest(StoredFile):
    """Only whoever splits may read this: a checksum lets others test guesses at private data."""

    disclose: Disclosure
    shares: dict[Name, ManifestEntry]
    """The entries by agent, under the key that version 1 gave them."""
    key_seed: Key | None = field(default=None, repr=False)
    """In a sealed swarm, all keys follow from it, so an agent that comes back has its old one."""

    stored_only_if_set = ("key_seed",)

    @classmethod
    def of(cls, swarm: Path) -> Self:
        path = swarm / MANIFEST_FILE
        if not os.path.lexists(path):
            advice = "give the DIR of `accord split`"
            if os.path.lexists(swarm / INVITATIONS):
                advice = "the terms of an invited swarm change only with new invitations"
            raise InputError(f"{swarm}: has no {MANIFEST_FILE}; {advice}")
        return cls.read(path)

    @property
    def roster(self) -> dict[str, str]:
        """Each present agent's folder."""
        return {agent: entry.folder for agent, entry in self.shares.items() if not entry.has_left}

    def compose_file(self) -> str:
        present = (entry for entry in self.shares.values() if not entry.has_left)
        return compose_file({entry.folder: entry.remote_access for entry in present}, owner())


def folder_names(agents: Iterable[str], in_use: Iterable[str] = ()) -> dict[str, str]:
    """The agents' names, escaped as needed, and distinct also where case is ignored."""
    folders: dict[str, str] = {}
    taken = set(map(_folded, in_use))
    for agent in agents:
        plain = re.sub(r"^[. -]|[. ]$|[^\w .@-]", lambda found: _escaped(found[0]), agent)
        folder = plain = plain[:_LONGEST_FOLDER_NAME]
        copies = 1
        while _folded(folder) in taken:
            copies += 1
            folder = f"{plain}~{copies}"
        taken.add(_folded(folder))
        folders[agent] = folder
    return folders


def _folded(folder: str) -> str:
    return unicodedata.normalize("NFKC", folder).casefold()


def _escaped(character: str) -> str:
    return f"%{ord(character):02X}" if character.isascii() else quote(character)
