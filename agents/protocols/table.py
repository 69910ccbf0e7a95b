"""The table of protocols, in the order in which they take their turns."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from accord.agents.protocols.abt.protocol import Abt
from accord.agents.protocols.blind.protocol import BlindChoice
from accord.agents.protocols.breakout.protocol import Breakout
from accord.agents.protocols.dpop.protocol import Dpop
from accord.agents.protocols.interface import Protocol
from accord.agents.protocols.mediation.protocol import Mediation
from accord.agents.protocols.mesh.protocol import Mesh
from accord.agents.protocols.neighbourhood.protocol import Neighbourhood
from accord.agents.protocols.prices.protocol import Prices
from accord.agents.protocols.propagation import JointPropagation
from accord.agents.protocols.token_ring import TokenRing
from accord.broker.messages import GREETING, MESSAGES, Hello, PeerMessage, is_word
from accord.core import plugins
from accord.core.choices import Disclosure, require_choice
from accord.core.errors import InputError

# ABT comes last, and applies to every problem. That makes the swarm complete.
BUILT_IN: tuple[type[Protocol], ...] = (
    BlindChoice,
    TokenRing,
    Mesh,
    Dpop,
    Prices,
    Neighbourhood,
    Breakout,
    JointPropagation,
    Mediation,
    Abt,
)


def protocols() -> tuple[type[Protocol], ...]:
    return (*from_plugins(), *BUILT_IN)


def protocols_of_turn(turn: str) -> list[type[Protocol]]:
    return [protocol for protocol in protocols() if protocol.turn == turn]


def plugins_known_to(hellos: Mapping[str, Hello]) -> list[type[Protocol]]:
    return [p for p in from_plugins() if all(p.turn in hello.plugins for hello in hellos.values())]


def message_kinds() -> list[str]:
    """All that can be decoded. Plugins define theirs when they load, which this sees to."""
    from_plugins()
    return [*MESSAGES, GREETING]


@cache
def protocol_of_message(kind: type[PeerMessage]) -> type[Protocol] | None:
    return next((protocol for protocol in protocols() if kind in protocol.messages), None)


@cache
def from_plugins() -> tuple[type[Protocol], ...]:
    """Those that plugins list as `PROTOCOLS`."""
    added: list[type[Protocol]] = []
    for entry in plugins.listed("PROTOCOLS"):
        try:
            _require_protocol(entry, others=[*added, *BUILT_IN])
        except InputError as error:
            name = getattr(entry, "__name__", entry)
            raise InputError(f"{plugins.VARIABLE}: the protocol {name!r}: {error}") from None
        added.append(entry)
    return tuple(added)


def _require_protocol(entry: object, others: list[type[Protocol]]) -> None:
    if not (isinstance(entry, type) and issubclass(entry, Protocol)):
        raise InputError("it is not a subclass of Protocol")
    lacking = [n for n in ("turn", "disclosure", "messages", "policy") if not hasattr(entry, n)]
    for each in () if lacking else (entry, entry.policy, *entry.messages):
        lacking += sorted(getattr(each, "__abstractmethods__", ()))
    if lacking:
        raise InputError(f"it lacks {', '.join(lacking)}")
    require_choice("its disclosure", entry.disclosure, Disclosure)
    if not is_word(entry.turn):
        raise InputError("its turn must be a word in lower case")
    for other in others:
        if entry.turn == other.turn or not set(entry.messages).isdisjoint(other.messages):
            raise InputError(f"its turn or one of its messages belongs to {other.__name__}")
