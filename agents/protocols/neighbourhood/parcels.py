"""Seals what an agent has done to shared variables, so that only their holders learn it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import msgpack
import msgspec

from accord.agents.protocols.interface import Context
from accord.broker.messages import MalformedMessageError, Parcel, Trial
from accord.broker.messages.fields import Name, Value
from accord.core.primitives.domain import Domain

_Contents = dict[Name, tuple[Value, tuple[tuple[Value, Value], ...]]]


class Choice(NamedTuple):
    """A variable's value, and all that would suit the agents so far just as well."""

    value: int
    allowed: Domain


class Parcels:
    def __init__(self, context: Context) -> None:
        self._agent, self._keyring = context.root.agent, context.keyring
        self._ledger, self._declared = context.ledger, context.root.domains
        self.shared_with: dict[str, list[str]] = {}
        """Each neighbour, and the variables that it holds too."""
        for name, holders in (context.start.sharers or {}).items():
            for holder in holders:
                if holder != self._agent:
                    self.shared_with.setdefault(holder, []).append(name)

    def seal(self, trial: Trial, recipient: str, choices: Mapping[str, Choice]) -> Parcel:
        own = {name: choices[name] for name in self.shared_with[recipient]}
        self._ledger.note_values({name: each.value for name, each in own.items()}, [recipient])
        data = msgpack.packb({name: (each.value, each.allowed.spans) for name, each in own.items()})
        return Parcel(self._agent, recipient, self._keyring.seal(recipient, _label(trial), data))

    def open(self, trial: Trial) -> tuple[dict[str, dict[str, Choice]], Sequence[Parcel]]:
        """This agent's parcels by sender, oldest first, and those that are for others."""
        opened = {}
        for sender, recipient, sealed in trial.parcels:
            if recipient == self._agent:
                opened[sender] = self._read(
                    sender, self._keyring.open(sender, _label(trial), sealed)
                )
        return opened, [parcel for parcel in trial.parcels if parcel.recipient != self._agent]

    def _read(self, sender: str, data: bytes) -> dict[str, Choice]:
        try:
            contents = msgspec.convert(msgpack.unpackb(data), _Contents)
        except (ValueError, TypeError, msgpack.UnpackException):
            raise MalformedMessageError("a parcel does not hold values") from None
        choices = {n: Choice(v, Domain.covering(spans)) for n, (v, spans) in contents.items()}
        if choices.keys() != set(self.shared_with.get(sender, ())) or any(
            value not in allowed or allowed - self._declared[name]
            for name, (value, allowed) in choices.items()
        ):
            raise MalformedMessageError("a parcel does not fit the variables that are shared")
        return choices


def _label(trial: Trial) -> tuple[object, ...]:
    return (*trial.epoch, trial.kind, trial.obeying, trial.number)
