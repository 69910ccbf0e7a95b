"""Breakout's weights, on graphs that are made to have a colouring."""

import random
from itertools import combinations

import pytest

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.protocols.abt.policy import AbtPolicy
from accord.agents.protocols.breakout.weights import Weights
from accord.broker.messages import Move, Poll
from accord.broker.simulator import Simulator
from accord.core.algorithms.local_search.conditions import Condition
from accord.core.primitives.domain import Domain
from accord.core.settings import Settings
from accord.scenarios.kinds.coloring.scenario import ColoringScenario


@pytest.mark.parametrize(
    ("variables", "values", "weight"), [(40, 4, 1), (40, 50, 6), (5, 4, 6), (0, 4, 6)]
)
def test_only_an_agent_with_many_small_domains_forgets(variables, values, weight):
    weights = Weights([Domain.of(range(values))] * variables)
    weights.raise_by(condition := Condition((), bool), 5)
    weights.on_move()
    assert condition.weight == 6
    for _ in range(1000):
        weights.on_move()
    assert condition.weight == weight


@pytest.mark.parametrize("seed", range(3))
def test_moves_keep_off_the_colours_that_are_to_be_saved(seed, monkeypatch):
    monkeypatch.setattr(AbtPolicy, "applies", False)
    pairs = [(u, v) for u, v in combinations(range(1, 61), 2) if u % 4 != v % 4]
    parts = {f"a{first}": range(first, 61, 3) for first in (1, 2, 3)}
    edges = random.Random(seed).sample(pairs, 250)
    inputs = ColoringScenario(9, 60, parts, edges, minimise=True).agent_inputs()
    settings, traffic = Settings(seed=seed, is_repeatable=True), []
    agents = [Agent(each.build(), settings, number) for number, each in enumerate(inputs)]
    convener = Convener(Question(dict.fromkeys(parts, 0), floor="domains"), 1)
    simulator = Simulator([convener, *agents], seed, None, traffic.append)
    while convener.scores[0] != (3,):
        assert simulator.advance()
        assert simulator.now < 60
    messages = [envelope.message for envelope in traffic]
    aimed = next(at for at, m in enumerate(messages) if isinstance(m, Poll) and m.targets == (3,))
    moves = [message for message in messages[aimed:] if isinstance(message, Move)]
    colours = [setting.value for move in moves for setting in move.settings.values()]
    assert len(colours) > 50
    assert sum(colour > 3 for colour in colours) < 0.02 * len(colours)  # some were under way
