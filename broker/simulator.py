"""The simulated transport: a discrete-event network on a virtual clock, with seeded faults."""

from __future__ import annotations

import heapq
import itertools
import math
import random
from collections.abc import Callable, Iterable

from accord.broker.messages import Envelope, decode
from accord.broker.node import Node, deliver
from accord.core.frozen import Frozen

# How long a step takes on the virtual clock, and how long if it ends with work left over.
_TICK = 0.0005
_BUSY_TICK = 0.02


class FaultModel(Frozen):
    """How the network treats each message. Delays are drawn independently, so order is lost."""

    delay: tuple[float, float] = (0.001, 0.002)
    straggling: float = 0.0
    """The chance that a message takes a hundred times longer."""
    duplication: float = 0.0
    loss: float = 0.0


class Simulator:
    def __init__(
        self,
        nodes: Iterable[Node],
        seed: int = 0,
        fault_model: FaultModel | None = None,
        listener: Callable[[Envelope], None] | None = None,
    ) -> None:
        self.now = 0.0
        self._random = random.Random(seed)
        self._fault_model = fault_model or FaultModel()
        self._listener = listener
        self._nodes: dict[str, Node] = {}
        self._events: list[tuple[float, int, str, Envelope | None]] = []
        self._order = itertools.count()
        self._next_step: dict[str, float] = {}
        for node in nodes:
            self.attach(node)

    def attach(self, node: Node) -> None:
        """Start a node, in place of any earlier one of its name."""
        self._nodes[node.name] = node
        self.wake(node.name)

    def wake(self, name: str) -> None:
        """Step a node soon."""
        self._wake(name, self.now)

    def detach(self, name: str) -> None:
        """Crash a node. What arrives for it is lost."""
        self._nodes.pop(name, None)

    def advance(self) -> bool:
        """Process the next event. Return False if nothing will ever happen again."""
        if not self._events:
            return False
        self.now, _, name, envelope = heapq.heappop(self._events)
        node = self._nodes.get(name)
        due = envelope is None and self._next_step.get(name) == self.now
        if due:
            del self._next_step[name]
        if node is None or node.finished:
            return True
        if envelope is not None:
            deliver(node, envelope._replace(message=decode(envelope.message.payload)))
            self.wake(name)
        elif due:
            for outgoing in node.step(self.now):
                self._send(outgoing)
            self._wake(name, node.wake_at if node.wake_at > self.now else self.now + _BUSY_TICK)
        return True

    def _wake(self, name: str, time: float) -> None:
        time = max(time, self.now + _TICK)
        if time < self._next_step.get(name, math.inf):
            self._next_step[name] = time
            heapq.heappush(self._events, (time, next(self._order), name, None))

    def _send(self, envelope: Envelope) -> None:
        if self._listener:
            self._listener(envelope)
        chance, fault_model = self._random.random, self._fault_model
        for _ in range(2 if chance() < fault_model.duplication else 1):
            if chance() >= fault_model.loss:
                delay = self._random.uniform(*fault_model.delay)
                arrival = self.now + delay * (100 if chance() < fault_model.straggling else 1)
                event = (arrival, next(self._order), envelope.recipient, envelope)
                heapq.heappush(self._events, event)
