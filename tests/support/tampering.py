"""Simulated runs in which messages are changed on their way, while watchers hear them all."""

import json
from contextlib import suppress
from functools import partial
from itertools import chain

from accord.agents.agent.agent import Agent
from accord.agents.convener import controller, portfolio
from accord.agents.convener.convener import Convener
from accord.agents.convener.ladder import Ladder
from accord.agents.convener.question import Question
from accord.agents.protocols.prices import policy as prices
from accord.broker import topics
from accord.broker.messages import CONVENER, WATCHER, Envelope, Notice, within_ranges
from accord.broker.simulator import Simulator
from accord.cli.watch.run_state import RunState
from accord.cli.watch.watcher import Watcher
from accord.core.errors import RunError
from accord.core.settings import Settings
from accord.scenarios.results.outcomes import own_answer, public_result

# How long a run goes on, and for how long of that after the first damage.
EVENTS, AFTERMATH = 600, 120


class Tamperer:
    """`passed_on` changes messages of one kind, and counts them."""

    def __init__(self, kind, public_view):
        self.kind, self.count = kind, 0
        self._watcher, self._scene = Watcher([], [kind]), RunState("run", 0)
        self._overhear(CONVENER, WATCHER, Notice(public_view=public_view.to_json()))

    def passed_on(self, sender, message):
        raise NotImplementedError

    def tap(self, node):
        receive = node.receive

        def tapped(*sent):
            sender, message = self.passed_on(*sent)
            self._overhear(sender, node.name, message)
            receive(sender, message)

        node.receive = tapped
        return node

    def _overhear(self, sender, recipient, message):
        envelope = Envelope(sender, recipient, message)
        self._scene.receive(envelope, 0, 0)
        if event := self._watcher.receive(topics.topic("run", envelope), message.payload):
            assert event.sentence.isprintable()
            json.dumps(event.to_data(0))
            frame = self._scene.frame(0)
            json.dumps([frame.data, frame.panel.html], allow_nan=False)


def tampered_run(scenario, tamperer, seed):
    """Returns how many messages were changed. A crash is raised, but not a clear error."""
    agent_inputs, public_view = (
        {agent_input.agent: agent_input for agent_input in scenario.agent_inputs()},
        scenario.public_view(),
    )
    settings = Settings("constraints", seed=seed, is_repeatable=True)
    agents = [
        Agent(agent_input.build(), settings, incarnation)
        for incarnation, agent_input in enumerate(agent_inputs.values())
    ]
    convener = Convener(Question(dict.fromkeys(agent_inputs, 0), order=public_view.order()), 1)
    for agent in agents:
        agent.step = within_ranges(agent.name)(agent.step)  # as its guard does
    simulator = Simulator(map(tamperer.tap, [convener, *agents]), seed)
    with suppress(RunError):  # It ends a run with a cause.
        left = EVENTS
        while left and not convener.finished and simulator.advance():
            left = min(left - 1, AFTERMATH if tamperer.count else EVENTS)
            if convener.found:
                convener.go_on()
                simulator.wake(CONVENER)
            if tamperer.kind in ("stop", "bye") and convener.best:
                convener.give_up()
        for agent in agents:
            if agent.verdict and agent.verdict.status.has_answer:
                own_answer(agent_inputs[agent.name], agent.verdict.values)
        public_result(public_view, convener.outcome(), 0).to_json()
    return tamperer.count


def hold_to(turn, monkeypatch, is_brief=False):
    """Give the turns to some protocols, with spaces between, and to ABT alone, from the start.

    With the turn `list`, the convener lists all solutions.
    """
    schedule = portfolio._schedule

    def held(situation, pace):
        chosen = {each.protocol.turn: each for each in chain(*schedule(situation, pace))}
        turns = [
            chosen[name] for name in dict.fromkeys([*turn.split(), "search"]) if name in chosen
        ]
        return (turns[:1], turns) if turns else schedule(situation, pace)

    def at_the_top(hellos, floor, algorithm):
        return Ladder(hellos, "constraints", algorithm)

    if is_brief:
        monkeypatch.setattr(prices, "_ROUNDS_OF_ASCENT", 3)
        monkeypatch.setattr(prices, "_ROUNDS_OF_ATTEMPT", 3)
        monkeypatch.setattr(prices, "_SHARE_OF_PATIENCE", 0)
    if turn == "list":
        monkeypatch.setitem(globals(), "Question", partial(Question, lists=True))
    if turn:
        monkeypatch.setattr(portfolio, "_schedule", held)
        monkeypatch.setattr(controller, "Ladder", at_the_top)
