"""The framing of MQTT 3.1.1, as far as bulk messages and the embedded broker need it.

A packet is one byte for its type and flags, its remaining length, and that many bytes. The length
has seven bits a byte, lowest first. A PUBLISH at QoS 0 then has the length of its topic, the topic
and the payload.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

Publication = tuple[str, bytes]
"""A topic and a payload."""

PING_REQUEST, PING_RESPONSE, DISCONNECT = b"\xc0\x00", b"\xd0\x00", b"\xe0\x00"
SUBSCRIBED = 0x90
"""The first byte of a SUBACK."""

_CONNECT, _PUBLISH, _SUBSCRIBE = 0x10, 0x30, 0x82
_VERSION_AND_CLEAN_SESSION = b"\x04\x02"
_MOST_LENGTH_BYTES = 4


def publish_packet(topic: str, payload: bytes) -> bytes:
    return _packet(_PUBLISH, _text(topic), payload)


def connect_packet(identifier: str, keepalive_seconds: int) -> bytes:
    """For an anonymous client."""
    header = _text("MQTT") + _VERSION_AND_CLEAN_SESSION + keepalive_seconds.to_bytes(2)
    return _packet(_CONNECT, header, _text(identifier))


def subscribe_packet(number: int, filters: Iterable[str]) -> bytes:
    """At QoS 0."""
    wanted = b"".join([_text(pattern) + b"\0" for pattern in filters])
    return _packet(_SUBSCRIBE, number.to_bytes(2), wanted)


def _text(text: str) -> bytes:
    encoded = text.encode()
    return len(encoded).to_bytes(2) + encoded


def _packet(first_byte: int, variable_header: bytes, payload: bytes) -> bytes:
    header, length = bytearray([first_byte]), len(variable_header) + len(payload)
    while length > 0x7F:
        header.append(length & 0x7F | 0x80)
        length >>= 7
    header.append(length)
    return b"".join([header, variable_header, payload])


def take_packets(received: bytearray) -> Iterator[Publication | bytes]:
    """Remove each whole packet, and yield it as a publication if it is a plain PUBLISH.

    Raises `ValueError` at bytes that are no packet.
    """
    while (body := _body(received)) and body[1] <= len(received):
        (start, end), packet = body, bytes(received[: body[1]])
        del received[:end]
        if packet[0] != _PUBLISH:
            yield packet
            continue
        payload_start = start + 2 + int.from_bytes(packet[start : start + 2])
        if payload_start > end:
            raise ValueError("a topic is longer than its packet")
        yield packet[start + 2 : payload_start].decode(), packet[payload_start:]


def _body(received: bytearray) -> tuple[int, int] | None:
    """Where the first packet's body starts and ends, once its header is here."""
    length = 0
    for at, byte in enumerate(received[1 : 1 + _MOST_LENGTH_BYTES]):
        length |= (byte & 0x7F) << 7 * at
        if byte <= 0x7F:
            return at + 2, at + 2 + length
    if len(received) > _MOST_LENGTH_BYTES:
        raise ValueError("the length of a packet has no end")
    return None
