"""What the convener sends and reads grows no faster than the swarm."""

from collections import Counter

from accord.agents.agent.agent import Agent
from accord.agents.convener.controller import Controller
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.broker.messages import CONVENER
from accord.broker.simulator import FaultModel, Simulator
from accord.core.outcome import Status
from accord.core.primitives.constraints import AllDifferent
from accord.core.primitives.domain import Domain
from accord.core.settings import Settings
from accord.core.solver.subproblem import Rule

from support.swarms import subproblems_of


def pairs(count):
    """Of agents that share two variables."""
    return {f"{a}{n}": (f"x{n}", f"y{n}") for n in range(count) for a in "ab"}


def solved_twice(scopes):
    """The convener after the same question was put again, and the messages for that."""
    domains = {name: Domain.of(range(2)) for scope in scopes.values() for name in scope}
    rules = {agent: [Rule(AllDifferent(scope), agent)] for agent, scope in scopes.items()}
    settings, traffic = Settings(is_repeatable=True), []
    agents = [Agent(each, settings, n) for n, each in enumerate(subproblems_of(domains, rules))]
    question = Question(dict.fromkeys(scopes, 0), "abt", 0, {}, False)
    convener = Convener(question, 1)
    simulator = Simulator([convener, *agents], 0, FaultModel(), traffic.append)
    while not convener.has_answered:
        simulator.advance()
    traffic.clear()
    convener.ask(question)
    simulator.wake(CONVENER)
    while not convener.has_answered:
        simulator.advance()
    return convener, traffic


def test_a_large_swarm_costs_the_convener_a_few_small_messages_for_each_agent(monkeypatch):
    steerings, steer = [], Controller.steer
    monkeypatch.setattr(Controller, "steer", lambda *args: steerings.append(steer(*args)))
    scopes = pairs(501)
    convener, traffic = solved_twice(scopes)
    outcome = convener.outcome()
    assert outcome.status == Status.SOLVED
    assert all(outcome.values[x] != outcome.values[y] for x, y in scopes.values())
    own = [each for each in traffic if CONVENER in (each.sender, each.recipient)]
    assert max(Counter(each.message.kind for each in own).values()) <= 3 * len(scopes)
    assert max(len(each.message.payload) for each in own) < 1000
    assert len(steerings) < len(scopes) / 10


def test_a_small_swarm_is_told_that_all_tags_still_stand():
    _, traffic = solved_twice(pairs(3))
    starts = [each.message for each in traffic if each.message.kind == "start"]
    assert {start.standing_tags for start in starts} == {(0, 1, 2, 3, 4, 5)}
