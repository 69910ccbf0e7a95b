"""Divides a whole problem into a new swarm folder."""

from __future__ import annotations

from pathlib import Path

from accord.agents.runtime.folders.folder import (
    AGENT_FILE,
    COMPOSE_FILE,
    KEYS_FILE,
    KNOWN_KEYS_FILE,
    MANIFEST_FILE,
    PASSWORD_FILE,
    AgentFolder,
)
from accord.agents.runtime.folders.keys import Keys, PinnedKeys
from accord.agents.runtime.folders.own_files import packed
from accord.agents.runtime.folders.writing import agent_json, new_password
from accord.broker.sealing.identity import SwarmKeys
from accord.cli.swarm.creating import new_run, replace_swarm, shared_files
from accord.cli.swarm.manifest import Manifest, ManifestEntry, folder_names
from accord.core.choices import Disclosure
from accord.scenarios.scenario import Scenario

# The lists grow with the square of the swarm. Beyond this, agents pin each other at first sight.
_MOST_PINNED_BY_ALL = 1000


def split(
    scenario: Scenario, disclose: Disclosure, out: Path, is_sealed: bool = False
) -> dict[str, str]:
    """Write the swarm over any earlier one, and return each agent's folder under `agents/`."""
    run, agent_inputs = new_run(), scenario.agent_inputs()
    keys = SwarmKeys(run) if is_sealed else None
    folders = folder_names(each.agent for each in agent_inputs)
    passwords = {agent: new_password() for agent in folders}
    files = shared_files(run, scenario.public_view(), passwords, keys)
    pinned = None
    if keys:
        fingerprints = {agent: keys.identity(agent).fingerprint for agent in folders}
        pinned = PinnedKeys(fingerprints=fingerprints).to_json()
    entries = {}
    for agent_input, calendars in map(packed, agent_inputs):
        agent = agent_input.agent
        entries[agent] = ManifestEntry.of(folders[agent], 0, agent_input, {}, calendars)
        own: dict[str, str | bytes] = {PASSWORD_FILE: f"{passwords[agent]}\n", **calendars}
        if keys:
            own[KEYS_FILE] = Keys.issued(keys, agent).to_json()
        if pinned and len(folders) <= _MOST_PINNED_BY_ALL:
            own[KNOWN_KEYS_FILE] = pinned
        own[AGENT_FILE] = agent_json(AgentFolder(run, agent_input, disclose, 0, {}, is_sealed))
        files |= {f"agents/{folders[agent]}/{name}": data for name, data in own.items()}
    if pinned:
        files[f"convener/{KNOWN_KEYS_FILE}"] = pinned
    key_seed = keys.seed.hex() if keys else None
    manifest = Manifest(disclose=disclose, shares=entries, key_seed=key_seed)
    files |= {COMPOSE_FILE: manifest.compose_file(), MANIFEST_FILE: manifest.to_json()}
    replace_swarm(out, files)
    return folders
