"""The files of a swarm folder as text, and writing them so that no reader sees half of one."""

from __future__ import annotations

import contextlib
import json
import os
import secrets
from collections.abc import Callable, Mapping
from pathlib import Path

from accord.agents.runtime.folders.folder import (
    COMPOSE_FILE,
    OPEN_FOLDER,
    SEALED_FOLDER,
    AgentFolder,
    ConvenerFolder,
    terms_checksum,
)
from accord.core.errors import InputError, RunError
from accord.scenarios.reading.text import SIZE_LIMIT
from accord.scenarios.results.writing import write_through

# Containers run as whoever owns the secrets. That must not be root, so root gives them to this id.
_UNPRIVILEGED_ID = 10001


def owner() -> tuple[int, int]:
    return (os.getuid(), os.getgid()) if os.getuid() else (_UNPRIVILEGED_ID, _UNPRIVILEGED_ID)


def new_password() -> str:
    return secrets.token_urlsafe(24)


def agent_json(stored: AgentFolder) -> str:
    agent_input = stored.agent_input.to_data()
    fields = {
        "run": stored.run,
        "brief": agent_input,
        "disclose": stored.disclose,
        "revision": stored.revision,
        "pins": stored.pins,
        "seal": terms_checksum(agent_input, stored.pins),
    }
    if stored.cap is not None:
        fields["privacy_cap"] = stored.cap
    if identity := stored.agent_input.identity_data():
        fields["identity"] = identity
    return _json(fields, "brief", stored.is_sealed)


def convener_json(stored: ConvenerFolder) -> str:
    public_view = stored.public_view.to_data()
    fields = {
        "run": stored.run,
        "outline": public_view,
        "revision": stored.revision,
        "revisions": stored.revisions,
        "seal": terms_checksum(public_view, {}),
    }
    return _json(fields, "outline", stored.is_sealed)


def write_private(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Like `write_files`, for files that stay where they are, with the owner of their folder."""
    try:
        status = folder.stat()
    except OSError as error:
        raise RunError(f"cannot write {folder}: {error.strerror}") from None
    write_files(folder, files, new_owner=(status.st_uid, status.st_gid))


def write_files(
    out: Path,
    files: Mapping[str, str | bytes],
    prepare: Callable[[], None] = lambda: None,
    new_owner: tuple[int, int] | None = None,
) -> None:
    """Replace the files in the given order, after `prepare`.

    All are written out under other names first. So if one would be too large to read, or the disk
    is full, the folder stays as it was.
    """
    for name, text in files.items():
        if name.endswith(".json") and len(_encoded(text)) > SIZE_LIMIT:
            raise InputError(f"{out / name} would exceed the limit of {SIZE_LIMIT // 2**20} MiB")
    temporaries = {out / name: (out / name).with_name(_temporary_name()) for name in files}
    parents = {parent for path in temporaries for parent in path.parents}
    new_parents = sorted(
        (parent for parent in parents if not os.path.lexists(parent)), reverse=True
    )
    path = out
    try:
        for (path, temporary), text in zip(temporaries.items(), files.values(), strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            temporary.touch(mode=0o644 if path.name == COMPOSE_FILE else 0o600, exist_ok=False)
            write_through(temporary, _encoded(text))
        path = out
        prepare()
        for path, temporary in temporaries.items():
            if os.getuid() == 0:
                with contextlib.suppress(OSError):  # some file systems know no owners
                    _set_owner(out, temporary, path, new_owner or owner())
            temporary.replace(path)
    except BaseException as error:
        removals = [each.unlink for each in temporaries.values()]
        for remove in [*removals, *(each.rmdir for each in new_parents)]:
            with contextlib.suppress(OSError):
                remove()
        if isinstance(error, OSError):
            raise RunError(f"cannot write {path}: {error.strerror}") from None
        raise


def _temporary_name() -> str:
    return f".accord-{secrets.token_hex(4)}.tmp"


def _encoded(text: str | bytes) -> bytes:
    return text.encode() if isinstance(text, str) else text


def _json(fields: dict[str, object], bulk: str, is_sealed: bool) -> str:
    last = {bulk: fields.pop(bulk)}
    stored = {"version": SEALED_FOLDER if is_sealed else OPEN_FOLDER, **fields, **last}
    text = json.dumps(stored, indent=1, ensure_ascii=False)
    if len(text.encode()) >= SIZE_LIMIT:
        text = json.dumps(stored, separators=(",", ":"), ensure_ascii=False)
    return text + "\n"


def _set_owner(out: Path, temporary: Path, path: Path, new_owner: tuple[int, int]) -> None:
    """A file that is replaced keeps its owner, which a running broker may depend on."""
    if path.exists():
        os.chown(temporary, path.stat().st_uid, path.stat().st_gid)
        return
    os.chown(temporary, *new_owner)
    if path.parent != out:  # under a strict umask, nobody else may enter it
        os.chown(path.parent, *new_owner)
