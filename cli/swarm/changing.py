"""Updates a swarm folder in place, so that it holds an edited problem."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from accord.agents.runtime.folders.folder import (
    AGENT_FILE,
    COMPOSE_FILE,
    CONVENER_FILE,
    KEYS_FILE,
    MANIFEST_FILE,
    PASSWORD_FILE,
    AgentFolder,
    ConvenerFolder,
    read_agent,
    read_convener,
)
from accord.agents.runtime.folders.keys import Keys
from accord.agents.runtime.folders.own_files import contents, packed
from accord.agents.runtime.folders.writing import (
    agent_json,
    convener_json,
    new_password,
    write_files,
)
from accord.broker import topics
from accord.broker.mosquitto import swarm_files
from accord.broker.sealing.identity import SwarmKeys
from accord.cli.swarm.compose import upgraded
from accord.cli.swarm.manifest import Manifest, ManifestEntry, folder_names
from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.reading.text import read_text
from accord.scenarios.scenario import AgentInput, Scenario
from accord.scenarios.stored import agent_input_from, checksum, digest


class Change:
    """Computes all new `files` before it writes any, so that an error leaves the folder intact.

    `joiners` and `leavers` map the agents that join or leave to their folders.
    """

    def __init__(
        self, swarm: Path, scenario: Scenario, pins: Mapping[str, object], force: bool
    ) -> None:
        self._swarm, self._force = swarm, force
        self._manifest = manifest = Manifest.of(swarm)
        before = read_convener(swarm / "convener")
        self._run, self.revision = before.run, before.revision + 1
        self._is_sealed = before.is_sealed
        self.files: dict[str, str | bytes] = {}
        self.is_compose_file_stale = False

        agent_inputs = {
            each.agent: each.unbiased() if pins else each for each in scenario.agent_inputs()
        }
        folders = {agent: entry.folder for agent, entry in manifest.shares.items()}
        folders |= folder_names([a for a in agent_inputs if a not in folders], folders.values())
        roster = manifest.roster
        self.joiners = {agent: folders[agent] for agent in agent_inputs if agent not in roster}
        self.leavers = {agent: folders[agent] for agent in roster if agent not in agent_inputs}
        entries = dict(manifest.shares)
        for agent, agent_input in agent_inputs.items():
            entries[agent] = self._update_agent(agent_input, folders[agent], pins)
        for agent in self.leavers:
            entries[agent] = entries[agent].amended(has_left=True)
        updated = manifest.amended(shares=entries)
        if self.joiners or self.leavers:
            self._revise_access()
        self._revise_compose_file(updated)

        revisions = {agent: entries[agent].revision for agent in agent_inputs}
        after = ConvenerFolder(
            self._run, scenario.public_view(), self.revision, revisions, self._is_sealed
        )
        if not self.files and after._replace(revision=before.revision) == before:
            self.revision = before.revision
            return
        # The convener's file comes first, so that it is there when an agent reports its change.
        # The manifest comes last, so that a change which was cut short can be made again.
        first: dict[str, str | bytes] = {f"convener/{CONVENER_FILE}": convener_json(after)}
        self.files = first | self.files | {MANIFEST_FILE: updated.to_json()}

    def write(self) -> None:
        write_files(self._swarm, self.files)

    def _update_agent(
        self, agent_input: AgentInput, folder: str, pins: Mapping[str, object]
    ) -> ManifestEntry:
        own_pins = {
            name: value for name, value in pins.items() if agent_input.encode({name: value})
        }
        agent_input, calendars = packed(agent_input)
        entry = ManifestEntry.of(folder, self.revision, agent_input, own_pins, calendars)
        last = self._manifest.shares.get(agent_input.agent)
        if last and last == entry.amended(revision=last.revision):
            return last
        directory, disclose = self._swarm / "agents" / folder, self._manifest.disclose
        if current := self._read_current(directory):
            disclose = current.disclose
            if last and last.brief == entry.brief:
                edited = current.agent_input.to_data()
                agent_input = agent_input_from(edited, agent_input.identity_data())
            elif checksum(current.agent_input.to_data()) not in (entry.brief, last and last.brief):
                self._refuse(
                    f"{directory / AGENT_FILE}: {quoted(agent_input.agent)} has edited its input"
                )
        for name, data in calendars.items():
            self._update_calendar(
                f"agents/{folder}/{name}", data, last.calendars.get(name) if last else None
            )
        stored = AgentFolder(
            self._run, agent_input, disclose, self.revision, own_pins, self._is_sealed
        )
        self.files[f"agents/{folder}/{AGENT_FILE}"] = agent_json(stored)
        return entry

    def _update_calendar(self, name: str, data: bytes, last: str | None) -> None:
        """A party's own newer export stays for as long as the input's calendar is the same."""
        path, new = self._swarm / name, digest(data)
        if path.exists():
            if new == last:
                return
            if digest(contents(path)) not in (new, last):
                self._refuse(f"{path}: the party has replaced this calendar")
        self.files[name] = data

    def _read_current(self, directory: Path) -> AgentFolder | None:
        """What the party has now, unless its folder was moved to another machine."""
        try:
            return read_agent(directory) if os.path.lexists(directory / AGENT_FILE) else None
        except InputError as error:
            self._refuse(str(error))
            return None

    def _refuse(self, cause: str) -> None:
        if not self._force:
            raise InputError(f"{cause}; nothing was changed, and --force overwrites that file")

    def _revise_access(self) -> None:
        """All other users' entries stay as they are, even those that an administrator added."""
        passwords = {agent: new_password() for agent in self.joiners}
        for agent, folder in self.joiners.items():
            self.files[f"agents/{folder}/{PASSWORD_FILE}"] = f"{passwords[agent]}\n"
            if seed := self._manifest.key_seed:
                keys = Keys.issued(SwarmKeys(self._run, bytes.fromhex(seed)), agent)
                self.files[f"agents/{folder}/{KEYS_FILE}"] = keys.to_json()
        generated = swarm_files(self._run, self.joiners, passwords)
        joining = set(map(topics.level, self.joiners))
        replaced = joining | set(map(topics.level, self.leavers))
        for name, user_line in [("passwords", r"([^:\n]+):"), ("acl", r"user (\S+)")]:
            present = read_text(self._swarm / "broker" / name).text
            kept = _lines_of_users(present, user_line, lambda user: user not in replaced)
            added = _lines_of_users(generated[name], user_line, joining.__contains__)
            self.files[f"broker/{name}"] = kept + added

    def _revise_compose_file(self, updated: Manifest) -> None:
        path = self._swarm / COMPOSE_FILE
        old, new = self._manifest.compose_file(), updated.compose_file()
        if old == new or not os.path.lexists(path):
            return
        if self._force or upgraded(read_text(path).text) in (old, new):
            self.files[COMPOSE_FILE] = new
        else:
            self.is_compose_file_stale = True


def _lines_of_users(text: str, user_line: str, is_wanted: Callable[[str], bool]) -> str:
    """The lines of the wanted users. Each line belongs to the user who was last named."""
    user, lines = "", []
    for line in text.splitlines():
        user = named[1] if (named := re.match(user_line, line)) else user
        if is_wanted(user):
            lines.append(f"{line}\n")
    return "".join(lines)
