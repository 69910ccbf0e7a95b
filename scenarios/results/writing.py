"""Where a result may go, whose agendas it may be narrowed to, and how its file is replaced."""

import contextlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from uuid import uuid4

import msgspec

from accord.core.errors import InputError, RunError
from accord.core.wording import quoted, suggestion
from accord.scenarios.exporter import Exporter, Invitations
from accord.scenarios.reading.spelling import folded

REPORTS = (".json", ".txt")
"""What any result can be written as, with or without an answer."""


def require_writable(path: Path, exporter: Exporter, inputs: Sequence[Path]) -> None:
    *others, last = suffixes = (*exporter.suffixes, *REPORTS)
    if path.suffix.lower() not in suffixes:
        cause = f"for this problem, the name must end in {', '.join(others)} or {last}"
        raise InputError(f"cannot write {path}: {cause}")
    require_room(path, inputs)


def require_room(path: Path, inputs: Sequence[Path]) -> None:
    if os.path.isdir(path) or not os.access(f"{path.parent}{os.sep}.", os.W_OK):  # noqa: PTH112
        cause = "no file can be written there"
    elif any(is_same_file(path, source) for source in inputs):
        cause = "that would overwrite the input"
    else:
        return
    raise InputError(f"cannot write {path}: {cause}")


def require_folder(folder: Path) -> None:
    """That it is one, or can be made."""
    nearest = next((each for each in (folder, *folder.parents) if os.path.lexists(each)), folder)
    if not os.access(f"{nearest}{os.sep}.", os.W_OK):
        raise InputError(f"cannot write {folder}: no folder can be written there")


def invitation_files(invitations: Invitations | None) -> Mapping[str, str]:
    if invitations is None:
        raise InputError("only a problem of kind 'meetings' has invitations")
    return invitations.files()


def is_same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except (OSError, ValueError):
        return False


def chosen_people(names: Sequence[str], exporter: Exporter) -> tuple[str, ...]:
    """Names may be in any letter case, and `all` is everyone unless someone is called that."""
    people, chosen = exporter.people(), list[str]()
    for name in names:
        if not people:
            raise InputError("this problem has no personal agendas")
        alike = [name] if name in people else [p for p in people if folded(p) == folded(name)]
        if len(alike) != 1 and folded(name) != "all":
            raise InputError(f"there is no agenda for {quoted(name)}{suggestion(name, people)}")
        chosen += alike or people
    return tuple(dict.fromkeys(chosen))


def json_text(data: object) -> str:
    """The text of `json.dumps` with an indent of 2, for which it would use its slow encoder."""
    try:
        return msgspec.json.format(json.dumps(data, check_circular=False), indent=2)
    except msgspec.DecodeError:  # It knows neither Infinity nor half a Unicode character.
        return json.dumps(data, indent=2)


def replace_files(folder: Path, files: Mapping[str, str], inputs: Sequence[Path]) -> list[Path]:
    """The folder is made if need be, and its other files stay."""
    require_folder(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RunError(f"cannot write {folder}: {error.strerror}") from None
    for name, text in files.items():
        require_room(folder / name, inputs)
        replace_file(folder / name, text)
    return [folder / name for name in files]


def replace_file(path: Path, text: str) -> None:
    """Write so that a failure leaves an earlier file as it was."""
    temporary = path.with_name(f".accord-{uuid4().hex}.tmp")
    try:
        write_through(temporary, text.encode(errors="backslashreplace"))
        temporary.replace(path)
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def write_through(path: Path, data: bytes) -> None:
    """Some file systems find that they are full only when the data must reach the disk."""
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
