"""Masked sums: the convener learns what a candidate costs in all, and no agent's share.

Each agent shares a mask with the two before it and the two after it in a circle, so the masks
cancel only in the sum over all agents. It takes four agents and the convener to unmask another.

The largest cost is found by search. For each of many thresholds, the sum is random if some agent's
cost reaches it, and otherwise 0. That shows neither whose cost it is, nor how many reach it.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Generator, Mapping, Sequence

from accord.agents.convener.agreement import Answer
from accord.broker.messages import (
    LEAST,
    MODULUS,
    Confirmation,
    Epoch,
    Hello,
    Message,
    Query,
    Reply,
)
from accord.broker.messages.masked_sums import packed_thresholds
from accord.core.errors import RunError
from accord.core.primitives.domain import INTEGER_LIMIT

_NEIGHBOURS = (-2, -1, 1, 2)
_THRESHOLDS = 64
_NO_SHARE = -INTEGER_LIMIT - 1

Queries = Generator[dict[str, Query], Mapping[str, Reply], None]
"""A routine that yields a query for each agent, and goes on with all their replies."""


class ForgottenError(Exception):
    """An agent no longer has the candidate. It has reported a newer one since."""


class Totals:
    """Runs one routine of queries at a time, and repeats those that go unanswered."""

    def __init__(
        self, hellos: Mapping[str, Hello], beat: float, send: Callable[[str, Message], None]
    ) -> None:
        self._hellos, self._beat, self._send = hellos, beat, send
        self._aggregates = [tier.aggregate for tier in next(iter(hellos.values())).tiers]
        self._routine: Queries | None = None
        self._queries: dict[str, Query] = {}
        self._replies: dict[str, Reply] = {}
        self._serial = 0
        self.now = self.wake_at = 0.0

    def begin(self, routine: Queries, now: float) -> None:
        self._routine, self.now = routine, now
        self._ask(next(routine, {}), now)

    def on_reply(self, agent: str, reply: Reply) -> None:
        query = self._queries.get(agent)
        if query and (query.epoch, query.serial) == (reply.epoch, reply.serial):
            self._replies[agent] = reply

    def is_pending(self, now: float) -> bool:
        """Go on with the routine as far as the replies allow."""
        self.now = now
        if self._routine and self._queries and len(self._replies) == len(self._queries):
            try:
                self._ask(self._routine.send(self._replies), now)
            except (StopIteration, ForgottenError):
                self._ask({}, now)
        elif self._queries and now >= self.wake_at:
            self.wake_at = now + self._beat
            for agent in sorted(self._queries.keys() - self._replies.keys()):
                self._send(agent, self._queries[agent])
        return bool(self._queries)

    def costs(
        self, epoch: Epoch, answer: Answer | None, near: Sequence[int]
    ) -> Generator[dict[str, Query], Mapping[str, Reply], tuple[int, ...]]:
        """The totals of an answer, or without one the least totals. They are probably `near`."""
        # The total of each tier that is not a sum lies in `low..high`.
        spans = {
            n: (_NO_SHARE, INTEGER_LIMIT) for n, a in enumerate(self._aggregates) if a != "sum"
        }
        thresholds = {tier: _around(near[tier] if near else 0) for tier in spans}
        totals: dict[int, int] = {}
        while len(totals) < len(self._aggregates):
            asked = tuple(thresholds.get(tier, ()) for tier in range(len(self._aggregates)))
            replies = yield self._queries_of(epoch, answer, asked)
            sums = iter(
                _unmasked(
                    replies, sum(len(each) or tier not in spans for tier, each in enumerate(asked))
                )
            )
            for tier, levels in enumerate(asked):
                if tier not in spans:
                    totals[tier] = _signed(next(sums))
                    continue
                low, high = spans[tier]
                for level in levels:
                    low, high = (
                        (max(low, level), high) if next(sums) else (low, min(high, level - 1))
                    )
                spans[tier], thresholds[tier] = (low, high), _dividing(low, high)
                if low >= high:
                    totals[tier] = 0 if low == _NO_SHARE else low
        return tuple(totals[tier] for tier in sorted(totals))

    def dual(
        self, epoch: Epoch, serial: int
    ) -> Generator[dict[str, Query], Mapping[str, Reply], int]:
        """The total of the shares of the dual bound that an order has ended with."""
        queries = self._queries_of(epoch, None, ((),))
        replies = yield {a: q.amended(dual=serial) for a, q in queries.items()}
        return _signed(_unmasked(replies, 1)[0])

    def values(
        self, epoch: Epoch, answer: Answer
    ) -> Generator[dict[str, Query], Mapping[str, Reply], Answer]:
        """The answer of a blind choice, with values in place of their revisions."""
        self._serial += 1
        replies = yield {
            agent: Query(epoch=epoch, serial=self._serial, candidate=each.costs[0])
            for agent, each in answer.items()
        }
        opened: dict[str, Confirmation] = {}
        values: dict[str, int] = {}
        for agent, (revisions, number) in answer.items():
            if (own := replies[agent].values) is None:
                raise ForgottenError
            if own.keys() != revisions.keys() or any(
                values.setdefault(n, v) != v for n, v in own.items()
            ):
                raise RunError(f"agent {agent!r} does not have the values that were chosen")
            opened[agent] = Confirmation(own, number)
        return opened

    def _queries_of(
        self, epoch: Epoch, answer: Answer | None, thresholds: tuple[tuple[int, ...], ...]
    ) -> dict[str, Query]:
        self._serial += 1
        circle = [(agent, hello.key) for agent, hello in self._hellos.items() if hello.key]
        queries = {}
        for seat, (agent, _) in enumerate(circle):
            near = dict(circle[(seat + step) % len(circle)] for step in _NEIGHBOURS)
            queries[agent] = Query(
                epoch=epoch,
                serial=self._serial,
                candidate=answer[agent].costs[0] if answer else LEAST,
                thresholds=tuple(map(packed_thresholds, thresholds)),
                partners={other: key for other, key in near.items() if other != agent},
            )
        return queries

    def _ask(self, queries: dict[str, Query], now: float) -> None:
        self._queries, self._replies, self.wake_at = queries, {}, now + self._beat
        for agent, query in queries.items():
            self._send(agent, query)


def _unmasked(replies: Mapping[str, Reply], count: int) -> list[int]:
    vector, rows = struct.Struct(f">{1 + count}Q"), []
    for agent, reply in replies.items():
        if reply.masked is None:
            raise ForgottenError
        if len(reply.masked) != vector.size:
            raise RunError(f"the masked costs of agent {agent!r} do not fit the objective")
        rows.append(vector.unpack(reply.masked))
    check, *sums = (sum(column) % MODULUS for column in zip(*rows, strict=True))
    if check:
        raise RunError("the masks of the agents' costs do not cancel")
    return sums


def _signed(total: int) -> int:
    return (total + MODULUS // 2) % MODULUS - MODULUS // 2


def _around(centre: int) -> tuple[int, ...]:
    """Thresholds that are dense near the centre, so that one query is often enough."""
    distances = {*range(_THRESHOLDS // 2), *(2**power for power in range(32))}
    levels = {centre + sign * distance for distance in distances for sign in (-1, 1)}
    return tuple(sorted(level for level in levels if abs(level) <= INTEGER_LIMIT))


def _dividing(low: int, high: int) -> tuple[int, ...]:
    return tuple(range(low + 1, high + 1, max(-(-(high - low) // _THRESHOLDS), 1)))
