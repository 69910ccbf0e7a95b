"""Runs an agent's worker (`core/solver/mesh.py`), and carries its messages over channels.

Of the agents that share a worker, the first runs it and speaks for it. The others only report
their shares of its candidates. The mesh outlives epochs for as long as no agent changes.
"""

from __future__ import annotations

import logging
import math
from collections import defaultdict
from collections.abc import Mapping

from accord.agents.protocols.heuristic import HeuristicPolicy, HeuristicProtocol
from accord.agents.protocols.interface import Context, Outgoing
from accord.agents.protocols.mesh.channel import Channel
from accord.agents.protocols.policy import has_mesh
from accord.broker.messages import Batch, MalformedMessageError, Poll, Seat, Start
from accord.core.errors import BAD_DATA_ERRORS
from accord.core.primitives.atoms import Values
from accord.core.solver.mesh import Member, Worker
from accord.core.solver.ring import FINISHED, LocalCandidate

log = logging.getLogger(__name__)

# Every worker's counts of traffic change all the time, so together they report them only so often.
_TALLIES_PER_SECOND = 20


class MeshPolicy(HeuristicPolicy):
    works_while_busy = True  # the channels resend by themselves

    @property
    def applies(self) -> bool:
        return self.situation.has_ring and has_mesh(self.situation.hellos)


class Mesh(HeuristicProtocol):
    """It is also the `MeshEndpoint` of its worker."""

    messages = (Batch,)
    policy = MeshPolicy

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        assert context.start.mesh
        self._seat, self._name = context.start.mesh, context.root.agent
        self._places = {leader: place for place, leader in enumerate(self._seat.leaders)}
        self.place, self.size = self._places.get(self._name, 0), len(self._places)
        self._channels: defaultdict[int, Channel] = defaultdict(Channel)
        self._fellows = context.process.meshes if context.process else {}
        self._fellows[self._name] = self
        self._worker: Worker | None = None
        self._is_stopped = False
        self._shown: tuple[Mapping[str, LocalCandidate], bool] = {}, False
        if context.process and not self._seat.members:
            context.process.wake(self._seat.leader)

    @classmethod
    def applies(cls, context: Context) -> bool:
        return bool(context.start.mesh and context.root.worker_factory)

    @staticmethod
    def place_in(start: Start) -> Seat | None:
        return start.mesh

    def send(self, place: int, subject: str, data: bytes) -> None:
        if place == self.place or not 0 <= place < self.size:
            raise ValueError("no other worker is in that place")
        self._channels[place].write(subject, data)

    def backlog(self, place: int) -> int:
        return self._channels[place].backlog

    @property
    def wake_at(self) -> float:
        if self._is_stopped or not (self._worker and self._seat.members):
            return math.inf
        return min([self._worker.wake_at, *(each.wake_at for each in self._channels.values())])

    @property
    def violations(self) -> int:
        distance = self._worker.distance if self._worker else 0
        return distance if self._seat.members or distance == FINISHED else 0

    @property
    def lower_bound(self) -> int | None:
        return self._worker.lower_bound if self._worker and self._seat.members else None

    @property
    def checks(self) -> int:
        return self._worker.checks if self._worker and self._seat.members else 0

    @property
    def tally_seconds(self) -> float:
        return self.size / _TALLIES_PER_SECOND

    def solution(self) -> LocalCandidate | None:
        return self._worker.candidates.get(self._name) if self._worker else None

    def on_order(self, order: Poll, hint: Values) -> None:
        self._hurry()  # a batch may have been lost with the last epoch

    def on_message(self, sender: str, batch: Batch) -> None:
        if self._places.get(sender, self.place) == self.place:
            raise MalformedMessageError("it is not from another worker of this agent's mesh")
        self._channels[self._places[sender]].take(batch)

    def step(self, now: float) -> Outgoing:
        if self._is_stopped or not self._seat.members or not (worker := self._assembled()):
            return
        try:
            for place, channel in list(self._channels.items()):
                for data in channel.read():
                    worker.receive(place, data)
            worker.step(now)
        except BAD_DATA_ERRORS as error:
            log.warning("stopped the heuristic, whose messages make no sense: %r", error)
            log.debug("the heuristic of %r failed", self._name, exc_info=True)
            self._is_stopped = True
            return
        self._wake_members(worker)
        for place, channel in self._channels.items():
            if channel.wake_at <= now:
                for batch in channel.batches(self.context.start.epoch, now):
                    yield self._seat.leaders[place], batch

    def resend(self) -> Outgoing:
        self._hurry()
        return iter(())

    def _hurry(self) -> None:
        for channel in self._channels.values():
            channel.hurry()

    def _assembled(self) -> Worker | None:
        """The worker, which begins once all its members have had their starts."""
        if self._worker:
            return self._worker
        found = (self._fellows.get(name) for name in self._seat.members)
        fellows: list[Mesh] = [each for each in found if each and each._seat[:2] == self._seat[:2]]
        if len(fellows) < len(self._seat.members):
            return None
        members = [
            Member(each._name, each.context.root.worker_factory, each.context.previous)
            for each in fellows
        ]
        worker: Worker = members[0].factory.worker(self, members, self.context.seed)
        for fellow in fellows:
            fellow._worker = worker
            fellow.context.ledger.note_unlisted()
        return worker

    def _wake_members(self, worker: Worker) -> None:
        candidates, is_finished = worker.candidates, worker.distance == FINISHED
        is_news = candidates is not self._shown[0] or is_finished != self._shown[1]
        self._shown = candidates, is_finished
        if is_news and self.context.process:
            for name in self._seat.members[1:]:
                self.context.process.wake(name)
