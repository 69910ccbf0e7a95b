"""All messages of a run, from the simulator or from a file of `accord solve --record`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.protocols.blind.channel import Channel
from accord.broker import topics
from accord.broker.messages import WATCHER, Envelope, Epoch, Hello, Start, Stop
from accord.broker.sealing.keyring import Keyring
from accord.broker.simulator import Simulator
from accord.cli.watch.recording import read_recording
from accord.core.choices import Disclosure
from accord.core.outcome import Audit
from accord.core.primitives.atoms import Values
from accord.core.settings import Settings
from accord.core.solver.subproblem import Subproblem


@dataclass(frozen=True)
class Recording:
    """A file has only the `messages`, because keys and audits never leave the agents."""

    messages: Sequence[Envelope]
    keyrings: Mapping[str, Keyring] = field(default_factory=dict)
    audits: Mapping[str, Audit] = field(default_factory=dict)
    conflict: Sequence[str] = ()

    @cached_property
    def by_party(self) -> Mapping[str, list[Envelope]]:
        """What each party has sent or received."""
        seen = defaultdict(list)
        for envelope in self.messages:
            seen[envelope.sender].append(envelope)
            seen[envelope.recipient].append(envelope)
        return seen

    @cached_property
    def stops(self) -> Mapping[str, Stop]:
        return {to: message for _, to, message in self.messages if isinstance(message, Stop)}

    @cached_property
    def answer(self) -> Values:
        agreed = (stop.agreed.values for stop in self.stops.values() if stop.agreed)
        return {name: value for values in agreed for name, value in values.items()}

    @cached_property
    def starts(self) -> Mapping[tuple[Epoch, str], Start]:
        return {(m.epoch, to): m for _, to, m in self.messages if isinstance(m, Start)}

    @cached_property
    def tagged(self) -> Mapping[int, str]:
        """The agent for whom each tag stands. An observer could tell from who uses it first."""
        hellos = {m.incarnation: by for by, _, m in self.messages if isinstance(m, Hello)}
        return hellos | {start.tag: agent for (_, agent), start in self.starts.items()}

    def channel(self, party: str | None, envelope: Envelope, epoch: Epoch) -> Channel | None:
        """Opens a message for its recipient, or for its sender, who knows what it has sealed."""
        if party not in (envelope.sender, envelope.recipient) or not self.keyrings:
            return None
        return Channel(self.keyrings[envelope.recipient], epoch)


def simulate(
    subproblems: Iterable[Subproblem],
    settings: Settings,
    floor: Disclosure = "answer",
    previous: Sequence[Values] = ({},),
    seconds: float = 120,
) -> Recording:
    """The convener asks once for each of the `previous` answers, for so many virtual seconds."""
    agents = [Agent(each, settings, number) for number, each in enumerate(subproblems, 1)]
    revisions = {agent.name: 0 for agent in agents}
    messages: list[Envelope] = []
    convener = Convener(Question(revisions), 1)
    simulator = Simulator([convener, *agents], settings.seed, listener=messages.append)
    for number, values in enumerate(previous, 1):
        is_last = number == len(previous)
        convener.ask(Question(revisions, previous=values, final=is_last, floor=floor))
        simulator.attach(convener)
        deadline = simulator.now + seconds
        while not convener.has_answered and simulator.advance():
            if simulator.now > deadline:
                convener.give_up()
    return Recording(
        messages,
        {agent.name: agent._keyring for agent in agents},
        {agent.name: agent.verdict.audit for agent in agents if agent.verdict},
        convener.outcome().conflict,
    )


def read(path: Path) -> Recording:
    envelopes = (topics.parse(topic, payload) for _, topic, payload in read_recording(path))
    return Recording([each for each in envelopes if WATCHER not in (each.sender, each.recipient)])
