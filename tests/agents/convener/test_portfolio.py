from dataclasses import replace

import pytest

from accord.agents.convener import portfolio as portfolio_module
from accord.agents.convener.portfolio import Portfolio
from accord.agents.protocols import table
from accord.agents.protocols.breakout.protocol import Breakout
from accord.agents.protocols.policy import Pace, Situation
from accord.broker.messages import NO_EPOCH, Hello


def situation(variables, permitted="domains", **more):
    """Two agents, each of which holds this many variables that the other does not."""
    hellos = {
        agent: Hello(
            epoch=NO_EPOCH,
            incarnation=1,
            variables=tuple(f"{agent}{number}" for number in range(variables)),
            subjects=(),
            disclose=permitted,
        )
        for agent in "ab"
    }
    return Situation(hellos, 0.25, permitted, **more)


@pytest.mark.parametrize(
    ("given", "turns"),
    [
        (situation(4), "JointPropagation Abt Breakout Abt Breakout"),
        (situation(99), "JointPropagation Breakout Abt Breakout Abt"),
        (situation(99, is_resumed=True), "Breakout JointPropagation Abt Breakout Abt"),
        (situation(99, "nogoods"), "Abt Abt Abt"),
        (situation(4, "constraints"), "JointPropagation Breakout Mediation Abt Breakout"),
        (situation(4, "constraints", has_pooled=True), "Mediation Abt Breakout Mediation Abt"),
        (situation(4, has_ring=True, is_resumed=True), "TokenRing JointPropagation Abt TokenRing"),
        (situation(4, "constraints", has_ring=True, grows=True), "TokenRing Abt TokenRing"),
        (situation(4, "constraints", grows=True), "Abt Abt"),
    ],
)
def test_the_order_of_turns(given, turns):
    portfolio = Portfolio(given)
    for expected in turns.split():
        assert portfolio.current.protocol.__name__ == expected
        portfolio.advance()


def test_a_plugin_takes_turns_only_if_all_agents_have_it(monkeypatch, caplog):
    class Added(Breakout):
        turn = "added"

    for module in (table, portfolio_module):
        monkeypatch.setattr(module, "from_plugins", lambda: (Added,))
    given = situation(4, is_resumed=True)
    for agent in "ab":
        assert Portfolio(given).current.protocol is Breakout
        assert f"added is left out: agent {agent!r} lacks its plugin" in caplog.text
        given.hellos[agent] = given.hellos[agent].amended(plugins=("added",))
    assert Portfolio(given).current.protocol is Added


def breakout_seconds(variables):
    """How long a breakout that gains something every tenth of a second keeps its turn."""
    portfolio = Portfolio(replace(situation(variables), is_resumed=True))
    portfolio.pace.is_optimising = True
    for tenths in range(36_000):
        portfolio.on_better_answer(tenths / 10)
        if portfolio.ends_at() < (tenths + 1) / 10:
            break
    return tenths / 10


def test_small_gains_do_not_keep_abt_from_its_turn():
    assert 0.3 < breakout_seconds(variables=4) < 1
    assert 10 < breakout_seconds(variables=1000) < 60


@pytest.mark.parametrize(("shared", "is_abt_ahead"), [(20, True), (120, False)])
def test_many_shared_variables_are_no_small_problem_though_one_agent_holds_all(
    shared, is_abt_ahead
):
    given = situation(shared)
    hellos = dict.fromkeys(given.hellos, given.hellos["a"])
    assert (Pace(replace(given, hellos=hellos)).search_share > 1) == is_abt_ahead
