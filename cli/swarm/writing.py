"""The files of a swarm folder as text, and writing them so that no reader sees half of one."""

from __future__ import annotations

import contextlib
import json
import os
import secrets
from collections.abc import Callable, Mapping
from pathlib import Path

from accord.cli.swarm.folder import (
    COMPOSE_FILE,
    FOLDER_VERSION,
    AgentFolder,
    ConvenerFolder,
    sealed,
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


def agent_json(share: AgentFolder) -> str:
    agent_input = share.agent_input.to_data()
    fields = {
        "run": share.run,
        "brief": agent_input,
        "disclose": share.disclose,
        "revision": share.revision,
        "pins": share.pins,
        "seal": sealed(agent_input, share.pins),
    }
    return _json(fields, "brief")


def convener_json(share: ConvenerFolder) -> str:
    public_view = share.public_view.to_data()
    fields = {
        "run": share.run,
        "outline": public_view,
        "revision": share.revision,
        "revisions": share.revisions,
        "seal": sealed(public_view, {}),
    }
    return _json(fields, "outline")


def write_files(
    out: Path, files: Mapping[str, str | bytes], prepare: Callable[[], None] = lambda: None
) -> None:
    """Replace the files in the given order, after `prepare`.

    All are written out under other names first. So if one would be too large to read, or the disk
    is full, the folder stays as it was.
    """
    for name, text in files.items():
        if name.endswith(".json") and len(_encoded(text)) > SIZE_LIMIT:
            raise InputError(f"{out / name} would exceed the limit of {SIZE_LIMIT // 2**20} MiB")
    temporaries = {out / name: (out / name).with_name(_temporary_name()) for name in files}
    homes = {home for path in temporaries for home in path.parents}
    new_homes = sorted((home for home in homes if not os.path.lexists(home)), reverse=True)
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
                    _hand_over(out, temporary, path)
            temporary.replace(path)
    except BaseException as error:
        for remove in [
            *(each.unlink for each in temporaries.values()),
            *(h.rmdir for h in new_homes),
        ]:
            with contextlib.suppress(OSError):
                remove()
        if isinstance(error, OSError):
            raise RunError(f"cannot write {path}: {error.strerror}") from None
        raise


def _temporary_name() -> str:
    return f".accord-{secrets.token_hex(4)}.tmp"


def _encoded(text: str | bytes) -> bytes:
    return text.encode() if isinstance(text, str) else text


def _json(fields: dict[str, object], bulk: str) -> str:
    last = {bulk: fields.pop(bulk)}
    stored = {"version": FOLDER_VERSION, **fields, **last}
    text = json.dumps(stored, indent=1, ensure_ascii=False)
    if len(text.encode()) >= SIZE_LIMIT:
        text = json.dumps(stored, separators=(",", ":"), ensure_ascii=False)
    return text + "\n"


def _hand_over(out: Path, temporary: Path, path: Path) -> None:
    """A file that is replaced keeps its owner, who may be a broker that is running."""
    if path.exists():
        os.chown(temporary, path.stat().st_uid, path.stat().st_gid)
        return
    os.chown(temporary, *owner())
    if path.parent != out:  # under a strict umask, nobody else may enter it
        os.chown(path.parent, *owner())
