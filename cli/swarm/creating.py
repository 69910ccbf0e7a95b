"""What `split` and `invite` both write, in place of nothing but the files of an earlier swarm."""

from __future__ import annotations

import contextlib
import os
import secrets
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from accord.agents.runtime.folders.folder import (
    AGENT_FILE,
    AUDIT_FILE,
    COMPOSE_FILE,
    CONVENER_FILE,
    KEYS_FILE,
    KNOWN_KEYS_FILE,
    MANIFEST_FILE,
    PASSWORD_FILE,
    ConvenerFolder,
)
from accord.agents.runtime.folders.keys import Keys
from accord.agents.runtime.folders.own_files import CALENDAR_FILES, PDDL_FILES
from accord.agents.runtime.folders.writing import convener_json, new_password, write_files
from accord.broker.messages import CONVENER, WATCHER
from accord.broker.mosquitto import SWARM_FILES, swarm_files
from accord.broker.sealing.identity import SwarmKeys
from accord.core.errors import InputError
from accord.scenarios.scenario import PublicView

INVITATIONS = "invitations"

_ROLES = {CONVENER: "convener", WATCHER: "watcher"}

# All that a swarm has in its folder, and so all that a later one removes. The first marks it.
_GENERATED = (
    f"convener/{CONVENER_FILE}",
    *(
        f"{path}/{name}"
        for path in (*_ROLES.values(), "agents/*")
        for name in (PASSWORD_FILE, KEYS_FILE, KNOWN_KEYS_FILE)
    ),
    *(f"agents/*/{name}" for name in (AGENT_FILE, AUDIT_FILE, *CALENDAR_FILES, *PDDL_FILES)),
    *(f"broker/{name}" for name in SWARM_FILES),
    COMPOSE_FILE,
    MANIFEST_FILE,
)


def new_run() -> str:
    return secrets.token_hex(4)


def shared_files(
    run: str,
    public_view: PublicView,
    passwords: Mapping[str, str],
    keys: SwarmKeys | None,
    invited: tuple[str, ...] = (),
) -> dict[str, str | bytes]:
    """The folders of the convener, the watcher and the broker. `passwords` are the agents'."""
    revisions = dict.fromkeys(passwords, 0)
    convener = ConvenerFolder(run, public_view, 0, revisions, is_sealed=keys is not None)
    files: dict[str, str | bytes] = {f"convener/{CONVENER_FILE}": convener_json(convener)}
    own = {role: new_password() for role in _ROLES}
    for role, path in _ROLES.items():
        files[f"{path}/{PASSWORD_FILE}"] = f"{own[role]}\n"
        if keys:
            files[f"{path}/{KEYS_FILE}"] = Keys.issued(keys, role, invited).to_json()
    broker = swarm_files(run, passwords, {**own, **passwords})
    return files | {f"broker/{name}": text for name, text in broker.items()}


def replace_swarm(out: Path, files: Mapping[str, str | bytes]) -> None:
    write_files(out, files, prepare=lambda: _clear(out))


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
    """Beside a split's files, any invitations are the user's own."""
    invitations = [] if (out / MANIFEST_FILE).exists() else [f"{INVITATIONS}/*.json"]
    return [path for pattern in (*_GENERATED, *invitations) for path in out.glob(pattern)]


def _files(path: Path) -> Iterator[Path]:
    """All that is not a folder, at or under the path. Links are not followed."""
    if path.is_dir() and not path.is_symlink():
        for child in path.iterdir():
            yield from _files(child)
    elif os.path.lexists(path):
        yield path


def _clear(out: Path) -> None:
    # The mark goes last and is written first, so that --force can redo an interrupted command.
    for path in reversed(_generated(out)):
        path.unlink()
    for folder in out.glob("agents/*"):
        with contextlib.suppress(OSError):  # it may be a mount point, or hold a party's own files
            folder.rmdir()
