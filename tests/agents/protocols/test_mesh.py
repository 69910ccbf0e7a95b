"""Workers on a mesh, which here count to a number together."""

import math
import random
from dataclasses import dataclass, replace

import pytest

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.process import Process
from accord.agents.protocols.mesh.channel import Channel
from accord.broker.messages import (
    CONVENER,
    Batch,
    Confirmation,
    Epoch,
    MalformedMessageError,
    Stop,
    decode,
)
from accord.broker.simulator import FaultModel, Simulator
from accord.core.errors import RunError
from accord.core.settings import Settings
from accord.core.solver.ring import FINISHED, LocalCandidate
from accord.core.solver.subproblem import Subproblem

EPOCH = Epoch(1, 1)
STORMY = FaultModel((0.001, 0.02), straggling=0.02, duplication=0.2, loss=0.2)


class Counter:
    """Sends every other worker 30 numbers, and offers what it has heard once that is all."""

    lower_bound, checks = None, 7

    def __init__(self, mesh, members, is_garbled):
        self.mesh, self.members, self.is_garbled = mesh, members, is_garbled
        self.heard = {place: [] for place in range(mesh.size) if place != mesh.place}
        self.sent, self.candidates, self.distance = 0, {}, 1

    @property
    def wake_at(self):
        return 0.0 if self.sent < 30 else math.inf

    def receive(self, place, data):
        self.heard[place].append(int(data))

    def step(self, now):
        if self.sent < 30:
            for place in self.heard:
                self.mesh.send(place, "numbers", b"?" if self.is_garbled else b"%d" % self.sent)
            self.sent += 1
        is_whole = all(numbers == list(range(30)) for numbers in self.heard.values())
        if self.sent == 30 and is_whole and not self.candidates:
            self.distance = FINISHED
            self.candidates = {
                each.agent: LocalCandidate({each.agent: len(self.members)}, {}, (), b"all")
                for each in self.members
            }


@dataclass
class Counting:
    is_shared: bool
    is_garbled: bool = False
    is_endless: bool = False
    has_private_shares: bool = False
    first, least_cost = 1, 0

    def is_affordable(self, number, has_heuristics):
        return False

    def worker(self, mesh, members, seed):
        counter = Counter(mesh, members, self.is_garbled)
        counter.sent = 30 * self.is_endless  # so the others wait for ever
        return counter


def counting(name, factory):
    return Subproblem(name, {}, frozenset(), (), stages=factory, worker_factory=factory)


def run(subproblems, processes, seed=0, restart_at=math.inf, seconds=200):
    convener = Convener(Question({each.agent: 0 for each in subproblems}), 1)
    simulator = Simulator([convener], seed, STORMY)
    hosts = {number: Process(number, simulator.wake) for number in processes}
    for each, number in zip(subproblems, processes, strict=True):
        simulator.attach(Agent(each, Settings(), 1, process=hosts[number]))
    while not convener.finished and simulator.now < seconds and simulator.advance():
        if simulator.now > restart_at:
            restart_at = math.inf
            simulator.attach(Agent(subproblems[-1], Settings(), 2, process=hosts[processes[-1]]))
    return convener.outcome()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("restart_at", [math.inf, 0.6])
def test_all_that_workers_send_arrives_once_and_in_order(seed, restart_at):
    subproblems = [counting(name, Counting(False)) for name in "abc"]
    outcome = run(subproblems, [0, 0, 0], seed, restart_at)
    assert outcome.values == {"a": 1, "b": 1, "c": 1}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("restart_at", [math.inf, 0.6])
def test_the_agents_of_one_process_share_a_worker(seed, restart_at):
    subproblems = [counting(name, Counting(True)) for name in "abcde"]
    outcome = run(subproblems, [0, 1, 0, 1, 1], seed, restart_at)
    assert outcome.values == {"a": 2, "b": 3, "c": 2, "d": 3, "e": 3}


def test_the_work_of_a_worker_counts_as_checks():
    assert run([counting("a", Counting(False))], [0]).effort["checks"] == 7


def test_a_worker_that_is_sent_nonsense_stops_and_proves_nothing(caplog):
    subproblems = [counting("a", Counting(False)), counting("b", Counting(False, True))]
    assert run(subproblems, [0, 1], seconds=10).status == "unknown"
    assert "stopped the heuristic" in caplog.text


def test_a_heuristic_that_only_needs_more_time_blames_no_limit():
    subproblems = [counting(name, Counting(False, is_endless=True)) for name in "ab"]
    outcome = run(subproblems, [0, 1], seconds=20)
    assert (outcome.status, outcome.reason) == ("unknown", "")


def test_no_worker_runs_unless_every_agent_has_one(caplog):
    first, second = (counting(name, Counting(False)) for name in "ab")
    outcome = run([first, replace(second, worker_factory=None)], [0, 1])
    assert (outcome.status, outcome.effort["messages"]) == ("unknown", 0)
    assert "of an earlier release" in caplog.text


def test_an_agent_that_restarts_before_the_verdict_does_not_pass_off_half_its_share():
    agreed = Confirmation({"a": 1}, ())
    stop = Stop(epoch=EPOCH, incarnation=1, status="solved", agreed=agreed, digest=b"all")
    public, private = (
        Agent(counting("a", Counting(False, has_private_shares=each)), Settings(), 2)
        for each in (False, True)
    )
    for agent in (public, private):
        agent.receive(CONVENER, stop)
    public.step(0)
    assert public.verdict.values == {"a": 1}
    with pytest.raises(RunError, match="restarted since it confirmed"):
        private.step(0)


def test_data_beyond_the_size_of_a_message_goes_in_several_batches():
    sender, recipient, data = Channel(), Channel(), random.Random(0).randbytes(2_500_000)
    sender.write("bulk", data)
    sender.write("nothing", b"")
    for batch in reversed(list(sender.batches(EPOCH, 0))):
        recipient.take(decode(batch.payload))
    assert list(recipient.read()) == [data, b""]
    assert sender.backlog > len(data)
    assert not list(recipient.batches(EPOCH, 0))
    [acknowledgement] = recipient.batches(EPOCH, recipient.wake_at)
    sender.take(acknowledgement)
    assert (sender.backlog, list(sender.batches(EPOCH, 99)), sender.wake_at) == (0, [], math.inf)


@pytest.mark.parametrize(("number", "acknowledged"), [(1, 1), (10**6, 0)])
def test_a_batch_that_is_ahead_of_its_channel_is_refused(number, acknowledged):
    with pytest.raises(MalformedMessageError):
        Channel().take(Batch(epoch=EPOCH, number=number, acknowledged=acknowledged))
