"""Writes and reads recordings.

A recording is the line `accord recording 1`, and then `[time, topic, payload]` in msgpack for each
message. Nothing marks its end, so a recording that was cut short is valid up to the cut.
"""

from __future__ import annotations

import contextlib
import heapq
import logging
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterator
from io import BufferedReader, BufferedWriter
from pathlib import Path
from typing import NamedTuple

import msgpack

from accord.broker.messages import MAX_MESSAGE_BYTES
from accord.core.errors import InputError, RunError

log = logging.getLogger(__name__)

RECORDING_VERSION = 1
_MARK = b"accord recording "
_LONGEST_TOPIC = 65_535
_YEAR_3000 = 32_503_680_000
_SORTING_SECONDS = 1.0


class Publication(NamedTuple):
    time: float
    """POSIX time."""
    topic: str
    payload: bytes


class Recorder:
    """Writes a recording. It replaces no file but an earlier recording, and only at a message.

    The earlier one is kept under another name, and put back if the new one cannot be written.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: BufferedWriter | None = None
        self._earlier: Path | None = None
        self.failure: RunError | None = None
        if not os.access(f"{path.parent}{os.sep}.", os.W_OK):
            raise InputError(f"cannot write {path}: no file can be written there")
        try:
            if path.exists() and not (path.is_file() and _is_replaceable(path)):
                raise InputError(f"cannot write {path}: it exists, and is not a recording")
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

    def add(self, publication: Publication) -> None:
        if len(publication.payload) > MAX_MESSAGE_BYTES or publication.topic.endswith("/probe"):
            return
        try:
            self._file = self._file or self._begin()
            self._file.write(msgpack.packb(publication))
            self._file.flush()
        except OSError as error:
            raise self._fail(error) from None

    def close(self) -> None:
        if self._file:
            try:
                os.fsync(self._file.fileno())
            except OSError as error:
                self._fail(error)
            self._file.raw.close()  # All is flushed, or has failed and been reported.
        if self._earlier:
            self._earlier.unlink(missing_ok=True)

    def _begin(self) -> BufferedWriter:
        path = self._path.resolve()
        if path.exists():
            self._earlier = path.rename(path.with_name(f".accord-{secrets.token_hex(4)}.tmp"))
        file = path.open("wb")
        if self._earlier:
            with contextlib.suppress(OSError):  # some file systems know no modes
                shutil.copymode(self._earlier, path)
        file.write(_MARK + b"%d\n" % RECORDING_VERSION)
        return file

    def _fail(self, error: OSError) -> RunError:
        cause = error.strerror
        if earlier := self._earlier:
            self._earlier = None
            try:
                earlier.replace(self._path.resolve())
            except OSError:
                cause = f"{cause}; the earlier recording is now {earlier}"
        self.failure = self.failure or RunError(f"cannot write {self._path}: {cause}")
        return self.failure


@contextlib.contextmanager
def in_order(recorder: Recorder) -> Iterator[Callable[[tuple[float, str, bytes]], None]]:
    """Yield a function that records the messages of several processes, each a little later."""
    waiting: list[Publication] = []

    def write_until(time: float) -> None:
        while waiting and waiting[0].time <= time:
            publication = heapq.heappop(waiting)
            if not recorder.failure:
                with contextlib.suppress(RunError):  # it is the recorder's `failure` now
                    recorder.add(publication)

    def add(entry: tuple[float, str, bytes]) -> None:
        heapq.heappush(waiting, publication := Publication(*entry))
        write_until(publication.time - _SORTING_SECONDS)

    try:
        yield add
    finally:
        write_until(_YEAR_3000)


def _is_replaceable(path: Path) -> bool:
    with path.open("r+b") as file:
        return _MARK.startswith(file.read(len(_MARK)))


def read_recording(path: Path, warns: bool = True) -> Iterator[Publication]:
    """Yield the messages up to any damage. Times never go back, even if the clock did."""
    try:
        with path.open("rb") as file:
            _require_header(path, file)
            count, latest = 0, 0.0
            for publication in _entries(file):
                if publication is None:
                    if warns:
                        log.warning("%s: is cut short or damaged after %d messages", path, count)
                    return
                count, latest = count + 1, max(latest, publication.time)
                yield publication._replace(time=latest)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _require_header(path: Path, file: BufferedReader) -> None:
    if not (header := re.fullmatch(_MARK + rb"([0-9]+)\n", file.readline(40))):
        raise InputError(f"{path}: is not a recording, as --record writes them")
    if (version := int(header[1])) != RECORDING_VERSION:
        raise InputError(
            f"{path}: has version {version}, and this release reads up to {RECORDING_VERSION}"
        )


def _entries(file: BufferedReader) -> Iterator[Publication | None]:
    """Yield None at the end if the rest of the file cannot be read."""
    start = whole = file.tell()
    limit = 2 * (MAX_MESSAGE_BYTES + _LONGEST_TOPIC)
    unpacker = msgpack.Unpacker(file, max_buffer_size=limit, max_array_len=3, max_map_len=0)
    try:
        for entry in unpacker:
            match entry:
                case [float(time), str(topic), bytes(payload)] if 0 <= time < _YEAR_3000:
                    whole = start + unpacker.tell()
                    yield Publication(time, topic, payload)
                case _:
                    break
        else:
            if whole == file.tell():
                return
    except (ValueError, msgpack.UnpackException):
        pass
    yield None
