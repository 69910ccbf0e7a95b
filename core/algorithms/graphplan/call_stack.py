"""Remote procedure calls over the ring, for a recursive search that moves between agents.

Only one agent works at a time. The others pass the token on, and record the memos that it carries.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import NamedTuple

from accord.core.algorithms.graphplan.exchange import packed, unpacked
from accord.core.algorithms.graphplan.memos import Memos
from accord.core.solver.ring import RingEndpoint, Rounds

_MEMO, _CALL, _REPLY, _END = range(4)

# Some tens of milliseconds, after which the agent must see to its messages.
_CALLS_PER_TURN = 1_000


class Call(NamedTuple):
    """Asks the agent in `place` to meet a demand in the step that ends at `level`.

    Steps that end at `lowest` or before are taken to succeed unless a memo says otherwise.
    """

    place: int
    level: int
    lowest: int
    demand: int


class Reply(NamedTuple):
    """A plan's degree and its last state. Or degree 0, and the demand's bits at fault."""

    degree: int
    mask: int


Search = Generator[Call | int, Reply, Reply]
"""It yields a call and gets the reply, or yields how many calls' worth of work it has just done."""


class CallStack:
    """The frames of the search that belong to one agent. `answer` makes the frame for a call."""

    def __init__(self, ring: RingEndpoint, memos: Memos, answer: Callable[[Call], Search]) -> None:
        self._ring, self._memos, self._answer = ring, memos, answer
        self._stack: list[Search | int] = []
        """Under each search that another agent called for lies that agent's place."""
        self._reply: Reply | None = None
        self._is_working = False

    def memoise(self, memo: int, level: int) -> None:
        if self._memos.add(memo, level):
            self._ring.broadcast(packed(_MEMO, memo, level))

    def run(self, subject: str, search: Search) -> Rounds[Reply]:
        """Run the first agent's `search`. All agents call this, and all get its reply."""
        self._ring.begin(subject)
        if self._ring.place == 0:
            self._stack, self._reply, self._is_working = [search], None, True
        while not (reply := self._listen() or self._work()):
            yield
        return reply

    def _listen(self) -> Reply | None:
        for message in self._ring.receive():
            kind, *numbers = unpacked(message.data)
            if kind == _MEMO:
                memo, level = numbers
                self._memos.add(memo, level)
            elif kind == _END:
                degree, mask = numbers
                return Reply(degree, mask)
            elif numbers[0] == self._ring.place and kind == _CALL:
                place, level, lowest, demand = numbers
                self._stack += [message.place, self._answer(Call(place, level, lowest, demand))]
                self._reply, self._is_working = None, True
            elif numbers[0] == self._ring.place:
                _, degree, mask = numbers
                self._reply, self._is_working = Reply(degree, mask), True
        return None

    def _work(self) -> Reply | None:
        stack, allowance = self._stack, _CALLS_PER_TURN
        while allowance > 0 and self._is_working:
            allowance -= 1
            reply, self._reply = self._reply, None
            if not stack:
                assert reply
                self._hand_over(_END, *reply)
                return reply
            if isinstance(top := stack[-1], int):
                assert reply
                stack.pop()
                self._hand_over(_REPLY, top, *reply)
                break
            try:
                call = top.send(reply) if reply else next(top)
            except StopIteration as end:
                stack.pop()
                self._reply = end.value
                continue
            if isinstance(call, int):
                allowance -= call
            elif call.place == self._ring.place:
                stack.append(self._answer(call))
            else:
                self._hand_over(_CALL, *call)
        return None

    def _hand_over(self, *numbers: int) -> None:
        self._ring.broadcast(packed(*numbers))
        self._is_working = False
