"""Runs a swarm in the simulator, and keeps what each party can read of it."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.protocols.sealed_posts import PostSeals
from accord.broker.messages import Envelope, Hello, Message, Poll, Start, Token
from accord.broker.simulator import Simulator
from accord.core.algorithms.scheduling.exchange.committee import FIRST, SECOND
from accord.core.algorithms.scheduling.exchange.news import AddressedNews
from accord.core.algorithms.scheduling.factory import SchedulerFactory
from accord.core.algorithms.scheduling.layout import Integers, unpack
from accord.core.algorithms.scheduling.scheduler import Scheduler
from accord.core.settings import Settings
from accord.core.solver.ring import RingEndpoint, Rounds
from accord.scenarios.kinds.schedule.model.resource import ResourceData
from accord.scenarios.kinds.schedule.scenario import ScheduleScenario

Phase = tuple[int, int, str]
"""A lane, a phase and its subject."""


@dataclass
class View:
    """All that one party has read. The broker has no `data` and no `place`."""

    data: ResourceData | None = None
    place: int | None = None
    told: dict[Phase, list[tuple[int, bytes]]] = field(default_factory=lambda: defaultdict(list))
    sizes: Counter[tuple[int, int]] = field(default_factory=Counter)
    """The bytes of the forward passes that it saw go from one place to another."""
    messages: list[Message] = field(default_factory=list)
    """All but the tokens."""
    cost_bounds: dict[int, int] = field(default_factory=dict)
    """For each of the convener's bounds, how many phases were `told` when it first came."""
    hellos: dict[str, Hello] = field(default_factory=dict)

    def rows(self, subject: str, width: int) -> dict[Phase, Integers]:
        """The rows of each phase about this subject, with their sender as a last column."""
        return {
            phase: np.vstack(
                [np.insert(unpack(data, width), width, sender, axis=1) for sender, data in parts]
            )
            for phase, parts in self.told.items()
            if phase[2] == subject
        }


class _Recorder:
    def __init__(self, scenario: ScheduleScenario, seed: int, is_sealed: bool) -> None:
        inputs = scenario.agent_inputs()
        self.views = {each.agent: View(each.share) for each in inputs}
        self.broker, self.tokens = View(), 0
        self._starts: dict[str, Start] = {}
        self._seals: dict[tuple[str, int], PostSeals] = {}
        self._seen: set[tuple[int, int]] = set()
        self._lanes: dict[RingEndpoint, tuple[View, int]] = {}
        self.agents = {}
        for each in inputs:
            subproblem = each.build()
            factory = SimpleNamespace(
                is_sealed=is_sealed,
                heuristic=partial(self._heuristic, each.agent, subproblem.heuristic_factory),
            )
            subproblem = replace(subproblem, heuristic_factory=factory)
            self.agents[each.agent] = Agent(subproblem, Settings(seed=seed), 1)

    def _heuristic(self, name: str, factory: SchedulerFactory, *arguments: object) -> Scheduler:
        def run(lane: int, routine: Callable, ring: RingEndpoint) -> Rounds[None]:
            self._lanes[ring] = self.views[name], lane
            return routine(ring)

        class Watched(Scheduler):
            @property
            def routines(self) -> list[Callable]:
                return [partial(run, *each) for each in enumerate(super().routines)]

        return Watched(arguments[0], factory.resource, *arguments[1:])

    def note_own_bids(self, news: AddressedNews, bids: Integers) -> None:
        """An agent knows its own times too, though some of them are in no message."""
        ring = news._ring
        view, lane = self._lanes[ring]
        view.told[lane, ring._phase, ring._subject].append(
            (ring.place, bids.astype("<i4").tobytes())
        )

    def listen(self, envelope: Envelope) -> None:
        sender, recipient, message = envelope
        if isinstance(message, Hello):
            self.broker.hellos[sender] = message
        view = self.views.get(recipient)
        if not isinstance(message, Token):
            for each in filter(None, (view, self.broker)):
                each.messages.append(message)
            if view and isinstance(message, Poll) and message.cost_bound is not None:
                view.cost_bounds.setdefault(message.cost_bound, len(view.told))
            if view and isinstance(message, Start) and message.ring:
                self._starts[recipient], view.place = message, message.ring.place
        elif view and (message.lane, message.hop) not in self._seen:
            self._seen.add((message.lane, message.hop))
            self.tokens += 1
            self._read(recipient, view, message)

    def _read(self, name: str, view: View, token: Token) -> None:
        sender = (token.hop - 1) % len(self.views)
        for place, phase, subject, data in token.broadcasts:
            for each in (view, self.broker) if place == sender else (view,):
                each.told[token.lane, phase, subject].append((place, data))
        for post in (post for post in token.sealed if post.subject == "ends"):
            for each in (view, self.broker) if post.sender == sender else (view,):
                each.sizes[post[:2]] += len(post.data)
        if (name, token.lane) not in self._seals:
            keys = SimpleNamespace(start=self._starts[name], keyring=self.agents[name]._keyring)
            self._seals[name, token.lane] = PostSeals(keys, token.lane)
        own = (post for post in token.sealed if post.recipient == view.place)
        for post in self._seals[name, token.lane].open(own):
            if post.subject not in ("shares", "comparisons"):  # these are uniformly random
                phase = token.lane, post.phase, post.subject
                view.told[phase].append((post.sender, post.data))
                if post.subject == "choices" and view.place == SECOND:
                    # The first holder knows what it has announced.
                    self.views[self._starts[name].ring_members[FIRST]].told[phase] += view.told[
                        phase
                    ][-1:]


def record(
    scenario: ScheduleScenario, seed: int, is_sealed: bool, tokens: int
) -> tuple[dict[str, View], View]:
    """The views of the machines and of the broker, after that many passes of a token."""
    recorder = _Recorder(scenario, seed, is_sealed)
    convener = Convener(Question(dict.fromkeys(recorder.agents, 0), explain_seconds=0), 1)
    simulator = Simulator([convener, *recorder.agents.values()], seed, listener=recorder.listen)
    tell_bids = AddressedNews.tell_bids

    def tell_and_note(news: AddressedNews, bids: Integers, is_backward: bool) -> None:
        recorder.note_own_bids(news, bids)
        tell_bids(news, bids, is_backward)

    with patch.object(AddressedNews, "tell_bids", tell_and_note):
        while recorder.tokens < tokens and not convener.finished and simulator.advance():
            pass
    return recorder.views, recorder.broker
