"""Writes a new swarm folder, and replaces nothing but the files of an earlier swarm."""

from __future__ import annotations

import contextlib
import os
import secrets
from collections.abc import Iterator, Sequence
from pathlib import Path

from accord.broker.messages import CONVENER, WATCHER
from accord.broker.mosquitto import SWARM_FILES, swarm_files
from accord.cli.swarm.compose import compose_file
from accord.cli.swarm.folder import (
    AGENT_FILE,
    COMPOSE_FILE,
    CONVENER_FILE,
    MANIFEST_FILE,
    PASSWORD_FILE,
    AgentFolder,
    ConvenerFolder,
)
from accord.cli.swarm.manifest import Manifest, ManifestEntry, folder_names
from accord.cli.swarm.own_files import CALENDAR_FILES, PDDL_FILES, packed
from accord.cli.swarm.writing import agent_json, convener_json, new_password, owner, write_files
from accord.core.choices import Disclosure
from accord.core.errors import InputError
from accord.scenarios.scenario import Scenario

# All that a split writes, and so all that a later one removes. The first marks a swarm folder.
_GENERATED = (
    f"convener/{CONVENER_FILE}",
    *(f"{path}/{PASSWORD_FILE}" for path in ("convener", "watcher", "agents/*")),
    *(f"agents/*/{name}" for name in (AGENT_FILE, *CALENDAR_FILES, *PDDL_FILES)),
    *(f"broker/{name}" for name in SWARM_FILES),
    COMPOSE_FILE,
    MANIFEST_FILE,
)


def split(scenario: Scenario, disclose: Disclosure, out: Path) -> dict[str, str]:
    """Write the swarm over any earlier one, and return each agent's folder under `agents/`."""
    run = secrets.token_hex(4)
    agent_inputs = scenario.agent_inputs()
    folders = folder_names(each.agent for each in agent_inputs)
    paths = {CONVENER: "convener", WATCHER: "watcher"}
    paths |= {agent: f"agents/{folder}" for agent, folder in folders.items()}
    passwords = {address: new_password() for address in paths}

    convener = ConvenerFolder(run, scenario.public_view(), 0, dict.fromkeys(folders, 0))
    files: dict[str, str | bytes] = {f"convener/{CONVENER_FILE}": convener_json(convener)}
    files |= {f"{path}/{PASSWORD_FILE}": f"{passwords[name]}\n" for name, path in paths.items()}
    entries = {}
    for agent_input, calendars in map(packed, agent_inputs):
        agent = agent_input.agent
        entries[agent] = ManifestEntry.of(folders[agent], 0, agent_input, {}, calendars)
        files |= {f"{paths[agent]}/{name}": data for name, data in calendars.items()}
        text = agent_json(AgentFolder(run, agent_input, disclose, 0, {}))
        files[f"{paths[agent]}/{AGENT_FILE}"] = text
    files |= {f"broker/{name}": text for name, text in swarm_files(run, folders, passwords).items()}
    files[COMPOSE_FILE] = compose_file(list(folders.values()), owner())
    files[MANIFEST_FILE] = Manifest(disclose=disclose, shares=entries).to_json()
    write_files(out, files, prepare=lambda: _clear(out))
    return folders


def refuse_to_overwrite(out: Path, force: bool, inputs: Sequence[Path]) -> None:
    """Even with `force`, only an earlier swarm's own files are replaced, and never the input."""
    try:
        obstacle = _obstacle(out, force, inputs)
    except OSError as error:
        obstacle = error.strerror
    if obstacle:
        raise InputError(f"--out {out}: {obstacle}")


def _obstacle(out: Path, force: bool, inputs: Sequence[Path]) -> str | None:
    if out.exists() and not out.is_dir():
        return "this is a file, not a folder"
    if not force and any(_files(out)):
        return "the folder is not empty; --force replaces a swarm in it"
    replaced = _generated(out)
    for folder in {out / up for path in replaced for up in path.relative_to(out).parents[:-1]}:
        if folder.is_symlink():
            return f"{folder} is a link, and what it leads to is not this swarm's to replace"
    if replaced and not (out / _GENERATED[0]).exists():
        return f"{replaced[0]} is in the way, and is not part of a swarm"
    if {path.resolve() for path in inputs} & {path.resolve() for path in replaced}:
        return "that would overwrite the input"
    return None


def _generated(out: Path) -> list[Path]:
    return [path for pattern in _GENERATED for path in out.glob(pattern)]


def _files(path: Path) -> Iterator[Path]:
    """All that is not a folder, at or under the path. Links are not followed."""
    if path.is_dir() and not path.is_symlink():
        for child in path.iterdir():
            yield from _files(child)
    elif os.path.lexists(path):
        yield path


def _clear(out: Path) -> None:
    # The mark goes last and is written first, so that --force can redo an interrupted split.
    for path in reversed(_generated(out)):
        path.unlink()
    for folder in out.glob("agents/*"):
        with contextlib.suppress(OSError):  # it may be a mount point, or hold a party's own files
            folder.rmdir()
