"""The holders' side of a blind choice, from the leader's call to the chosen value.

Write `p(h)` for the prices of holder `h`, and `m(a, b)` for the mask of two agents. The leader `L`
and its partner `P` are the shufflers, and `o` runs over the other holders.

    each o sends L        p(o) - m(o, P)
    L sends the chooser   shuffled(p(L) + sum of those shares + m(L, P))
    P sends the chooser   shuffled(p(P) + sum of m(o, P) - m(L, P))

Each message alone is uniformly random, and the last two add up to the shuffled totals.

A mask belongs to one epoch, variable and serial. An agent prices each serial at most once, and
answers a repeated call with the same bytes, so no mask ever covers two vectors.
"""

from __future__ import annotations

import random
import struct
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from accord.agents.protocols.blind.candidates import packed, unpacked
from accord.agents.protocols.blind.channel import Channel
from accord.agents.protocols.blind.vectors import PriceFormat
from accord.agents.protocols.interface import Outgoing
from accord.broker.messages import (
    Call,
    Committee,
    MalformedMessageError,
    PeerMessage,
    Pick,
    Share,
    Shuffled,
)
from accord.core.primitives.domain import Domain

OwnVector = Callable[[str, Domain], bytes]
"""Gives this agent's present prices for these values of a variable."""


@dataclass
class _Choice:
    serial: int
    candidates: Domain
    order: Sequence[int]
    others: Sequence[str]
    shares: dict[str, bytes] = field(default_factory=dict)
    sent: tuple[str, PeerMessage] | None = None


class Leader:
    """Runs the choices of the variables that this agent leads."""

    def __init__(
        self,
        committees: Mapping[str, Committee],
        channel: Channel,
        prices: PriceFormat,
        own_vector: OwnVector,
    ) -> None:
        self._committees, self._channel, self._prices = committees, channel, prices
        self._own_vector = own_vector
        self.open: dict[str, _Choice] = {}
        self._serial = 0

    def begin(
        self, name: str, candidates: Domain, others: Sequence[str], secret: random.Random
    ) -> Outgoing:
        """`others` are the holders to ask besides the partner."""
        self._serial += 1
        keys = struct.unpack(f">{len(candidates)}Q", secret.randbytes(8 * len(candidates)))
        order = sorted(range(len(keys)), key=keys.__getitem__)
        self.open[name] = _Choice(self._serial, candidates, order, others)
        return self._calls(name)

    def on_share(self, sender: str, share: Share) -> None:
        choice = self.open.get(share.variable)
        if not choice or choice.serial != share.serial:
            return
        vector = self._channel.open(sender, share.sealed, share.kind, share.serial)
        is_due = sender in choice.others
        if not is_due or len(vector) != len(choice.candidates) * self._prices.width:
            raise MalformedMessageError("it is not a share that was called for")
        choice.shares[sender] = vector

    def on_pick(self, sender: str, pick: Pick) -> tuple[str, int | None] | None:
        """The variable and its value, which is None if no candidate is possible."""
        for name, choice in self.open.items():
            if choice.serial == pick.serial and choice.sent and choice.sent[0] == sender:
                position = self._channel.open_number(sender, pick.sealed, pick.kind, pick.serial)
                if position is not None and not 0 <= position < len(choice.order):
                    raise MalformedMessageError("it picks a position that was not offered")
                del self.open[name]
                return name, None if position is None else choice.candidates[choice.order[position]]
        return None

    def step(self) -> Outgoing:
        for name, choice in self.open.items():
            committee = self._committees[name]
            if choice.sent is None and len(choice.shares) == len(choice.others):
                own = self._own_vector(name, choice.candidates)
                mask = self._channel.mask(committee.partner, len(own), name, choice.serial)
                half = self._prices.sum([own, *choice.shares.values(), mask])
                choice.sent = _shuffled(self._channel, self._prices, committee, choice, half)
                yield choice.sent

    def resend(self) -> Outgoing:
        for name, choice in self.open.items():
            yield from self._calls(name)
            if choice.sent:
                yield choice.sent

    def _calls(self, name: str) -> Outgoing:
        choice, committee, channel = self.open[name], self._committees[name], self._channel
        spans = packed(choice.candidates)
        bodies = {other: spans for other in choice.others if other not in choice.shares}
        for holder, body in {
            committee.partner: _packed_order(choice.order) + spans,
            **bodies,
        }.items():
            others = (
                tuple(choice.others) if committee.cues and holder == committee.partner else None
            )
            sealed = channel.seal(holder, body, "call", name, choice.serial, *others or ())
            yield (
                holder,
                Call(
                    epoch=channel.epoch,
                    variable=name,
                    serial=choice.serial,
                    sealed=sealed,
                    others=others,
                ),
            )


class Holder:
    """Answers the calls for the variables that others lead."""

    def __init__(
        self,
        agent: str,
        committees: Mapping[str, Committee],
        channel: Channel,
        prices: PriceFormat,
        own_vector: OwnVector,
    ) -> None:
        self._agent, self._committees = agent, committees
        self._channel, self._prices, self._own_vector = channel, prices, own_vector
        self._latest: dict[str, _Choice] = {}
        self.due: dict[str, None] = {}

    def on_call(self, sender: str, call: Call) -> None:
        name, committee = call.variable, self._committees[call.variable]
        label = call.kind, name, call.serial, *(call.others or ())
        body = self._channel.open(sender, call.sealed, *label)
        others = committee.others if call.others is None else call.others
        if not set(others) <= set(committee.others):
            raise MalformedMessageError("it names others who are not holders")
        latest = self._latest.get(name)
        if latest is None or call.serial > latest.serial:
            is_partner = committee.partner == self._agent
            order, spans = _unpacked_order(body) if is_partner else ((), body)
            if len(candidates := unpacked(spans)) != len(order) and is_partner:
                raise MalformedMessageError("its order does not fit its values")
            self._latest[name] = latest = _Choice(call.serial, candidates, order, others)
        if call.serial == latest.serial:
            self.due[name] = None

    def step(self, may_price: Callable[[str], bool]) -> Outgoing:
        for name in [name for name in self.due if may_price(name)]:
            del self.due[name]
            choice = self._latest[name]
            choice.sent = choice.sent or self._answer(name, choice)
            yield choice.sent

    def _answer(self, name: str, choice: _Choice) -> tuple[str, PeerMessage]:
        committee, channel = self._committees[name], self._channel
        own = self._own_vector(name, choice.candidates)

        def mask(peer: str) -> bytes:
            return channel.mask(peer, len(own), name, choice.serial)

        if committee.partner == self._agent:
            half = self._prices.sum([own, *map(mask, choice.others)], [mask(committee.leader)])
            return _shuffled(channel, self._prices, committee, choice, half)
        share = self._prices.sum([own], [mask(committee.partner)])
        sealed = channel.seal(committee.leader, share, "share", choice.serial)
        return committee.leader, Share(
            epoch=channel.epoch, variable=name, serial=choice.serial, sealed=sealed
        )


def _shuffled(
    channel: Channel, prices: PriceFormat, committee: Committee, choice: _Choice, half: bytes
) -> tuple[str, Shuffled]:
    leader, chooser = committee.leader, committee.chooser
    sealed = channel.seal(
        chooser, prices.reordered(half, choice.order), "shuffled", leader, choice.serial
    )
    return chooser, Shuffled(
        epoch=channel.epoch, leader=leader, serial=choice.serial, sealed=sealed
    )


def _packed_order(order: Sequence[int]) -> bytes:
    return struct.pack(f">H{len(order)}H", len(order), *order)


def _unpacked_order(body: bytes) -> tuple[Sequence[int], bytes]:
    """The order at the head of a call, and the rest."""
    size = int.from_bytes(body[:2])
    if (
        len(body) < 2 + 2 * size
        or max(order := struct.unpack_from(f">{size}H", body, 2), default=0) >= size
    ):
        raise MalformedMessageError("it does not begin with an order")
    return order, body[2 + 2 * size :]
