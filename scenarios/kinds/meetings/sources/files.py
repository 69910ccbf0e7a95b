"""Calendars on the disk: one file, or those of a ZIP export or a folder."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NoReturn

from accord.core.errors import InputError
from accord.core.wording import printable
from accord.scenarios.reading.text import read_bytes

SIZE_LIMIT = 128 * 2**20
"""Of all that one source holds, once it is unpacked."""
FILE_LIMIT = 100_000

_CALENDARS = (".ics", ".ical", ".icalendar", ".ifb", ".vfb", ".vcs")
_HEAD = 100
_WANTED = (*_CALENDARS, ".zip")

Named = tuple[str, bytes]


def files_at(path: Path) -> Iterator[Named]:
    """Each with the name that messages give it."""
    paths = _in_folder(path) if os.path.isdir(path) else [path]  # noqa: PTH112, never raises
    contents = ((str(each), read_bytes(each, SIZE_LIMIT)) for each in paths)
    return unpacked(str(path), contents)


def unpacked(source: str, files: Iterable[Named]) -> Iterator[Named]:
    """The files of one source, with the members of a ZIP file in its place."""
    count, size = 0, 0
    for name, data in files:
        for member in _members(name, data) if data.startswith(b"PK") else [(name, data)]:
            count, size = count + 1, size + len(member[1])
            if size > SIZE_LIMIT:
                _refuse(source, f"it holds more than the limit of {SIZE_LIMIT // 2**20} MiB")
            if count > FILE_LIMIT:
                _refuse(source, f"it holds more than the limit of {FILE_LIMIT:,} files")
            yield member
    if not count:
        _refuse(source, "it holds no calendar, which would be an .ics file")


def zipped(folder: Path) -> bytes:
    """A folder's calendars as one file, which is the same for as long as they are."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in files_at(folder):
            member = zipfile.ZipInfo(printable(str(Path(name).relative_to(folder))))
            member.filename += ".ics" * (not member.filename.lower().endswith(_CALENDARS))
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _in_folder(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        _refuse(str(error.filename), f"cannot be read: {error.strerror}")

    seen = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (place := os.path.realpath(parent)) in seen:
            folders.clear()
            continue
        seen.add(place)
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        for path in (Path(parent, name) for name in sorted(names) if not _is_hidden(name)):
            if path.name.lower().endswith(_WANTED) or _is_calendar(_head_of(path)):
                yield path


def _head_of(path: Path) -> bytes:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(_HEAD)
    return b""


def _is_calendar(head: bytes) -> bool:
    """A download may have any name, and may be in UTF-16."""
    return re.match(rb"(?i)\W*BEGIN:VCALENDAR", head.replace(b"\0", b"")) is not None


def _members(name: str, data: bytes) -> Iterator[Named]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.infolist():
                path, place = PurePosixPath(member.filename), f"{name}/{member.filename}"
                if member.is_dir() or any(map(_is_hidden, path.parts)):
                    continue
                if path.suffix.lower() == ".zip":
                    _refuse(place, "this is a ZIP file within a ZIP file; unpack the outer one")
                if member.flag_bits & 1:
                    _refuse(place, "the ZIP file has a password; unpack it, and name the folder")
                # Other methods unpack all that they are given at once, however large it gets.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    _refuse(place, "its compression is not supported; unpack the ZIP file")
                with archive.open(member) as stream:
                    head = stream.read(_HEAD)
                    if member.filename.lower().endswith(_CALENDARS) or _is_calendar(head):
                        yield place, head + stream.read(SIZE_LIMIT)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError):
        _refuse(name, "this ZIP file is damaged or cut short; download it again")


def _is_hidden(name: str) -> bool:
    """Such as a server's cache, or the attributes that macOS puts beside each file."""
    return (name.startswith(".") and name != "..") or name == "__MACOSX"


def _refuse(place: str, cause: str) -> NoReturn:
    raise InputError(printable(f"{place}: {cause}")) from None
