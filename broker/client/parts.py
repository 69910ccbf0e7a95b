"""Splits a payload that is too large for the broker into parts, and joins them again.

A part is a header and a slice of the payload, on the payload's topic. The header names the payload
by its digest, so the parts of a resent payload fill the gaps that were left the first time.
"""

from __future__ import annotations

import hashlib
import logging
import struct
from dataclasses import dataclass, field

from accord.broker.messages import MAX_MESSAGE_BYTES

log = logging.getLogger(__name__)

# No msgpack value begins with the byte C1.
_MARK = b"\xc1part"
_HEADER = struct.Struct(f"!{len(_MARK)}s8sHH")
"""The mark, the digest, the part's index and the number of parts."""

SMALLEST_PART = _HEADER.size + 64
MOST_HELD_BYTES = 16 * MAX_MESSAGE_BYTES

# Each part is charged for its bookkeeping too, or empty parts could fill the memory.
_OVERHEAD_BYTES = 600

_Key = tuple[str, bytes, int]


def split(payload: bytes, largest: int) -> list[bytes]:
    """Parts of at most `largest` bytes. Where they are cut depends on their number alone."""
    count = -(-len(payload) // (largest - _HEADER.size))
    size, digest = -(-len(payload) // count), _digest(payload)
    return [
        _HEADER.pack(_MARK, digest, index, count) + payload[index * size : (index + 1) * size]
        for index in range(count)
    ]


@dataclass
class _Incomplete:
    slices: dict[int, bytes] = field(default_factory=dict)
    size: int = 0
    charge: int = 0


class Joiner:
    """Past `MOST_HELD_BYTES`, it forgets the payloads that have gone longest without a part."""

    def __init__(self) -> None:
        self._incomplete: dict[_Key, _Incomplete] = {}
        self._held = 0

    def whole(self, topic: str, payload: bytes) -> bytes | None:
        """The payload itself if it is no part, or the payload that this part completes."""
        if not payload.startswith(_MARK) or len(payload) < _HEADER.size:
            return payload
        _, digest, index, count = _HEADER.unpack_from(payload)
        key = (topic, digest, count)
        entry = self._take(key)
        if index < count and index not in entry.slices:
            entry.slices[index] = piece = payload[_HEADER.size :]
            entry.size += len(piece)
            entry.charge += len(piece) + len(topic) + _OVERHEAD_BYTES
        if index >= count or entry.size > MAX_MESSAGE_BYTES:
            cause = "its parts are too many or too large"
        elif len(entry.slices) < count:
            self._hold(key, entry)
            return None
        elif _digest(joined := b"".join(entry.slices[i] for i in range(count))) == digest:
            return joined
        else:
            cause = "its parts do not match their digest"
        log.warning("dropped a message on %r: %s", topic[:200], cause)
        return None

    def _take(self, key: _Key) -> _Incomplete:
        entry = self._incomplete.pop(key, None) or _Incomplete()
        self._held -= entry.charge
        return entry

    def _hold(self, key: _Key, entry: _Incomplete) -> None:
        self._incomplete[key] = entry
        self._held += entry.charge
        while self._held > MOST_HELD_BYTES:
            self._take(next(iter(self._incomplete)))


def _digest(payload: bytes) -> bytes:
    return hashlib.sha256(payload).digest()[:8]
