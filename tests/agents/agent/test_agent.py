"""One agent, spoken to by hand."""

import pytest

from accord.agents.agent.agent import Agent
from accord.broker.messages import (
    CONVENER,
    AddLink,
    Backtrack,
    Epoch,
    MalformedMessageError,
    Mention,
    Ok,
    Peer,
    Poll,
    Start,
    Stop,
)
from accord.core.model.model import Model
from accord.core.outcome import Status
from accord.core.primitives.atoms import Unary
from accord.core.settings import Settings

EPOCH = Epoch(1, 7)
START = Start(
    epoch=EPOCH,
    incarnation=1,
    algorithm="abt",
    disclose="nogoods",
    rank=1,
    deciders={"x": Peer("north", 0)},
    followers={"east": ("y",)},
    tag=1,
    standing_tags=(),
)
SEARCH = Poll(epoch=EPOCH, serial=1, turn="search")


def south(start=START, disclose="domains"):
    model = Model()
    for agent, variable in ("north", "x"), ("south", "y"), ("east", "z"):
        model.add_agent(agent)
        model.add_variable(agent, variable, range(10))
    model.add_variable("south", "secret", range(100))
    model.require("south", "y == x + 1 and secret == 10 * y")
    model.require("east", "z == y")
    agent = Agent(model.subproblems()[1], Settings(disclose), incarnation=1)
    if start:
        agent.receive(CONVENER, start)
        agent.receive(CONVENER, SEARCH)
    return agent


def said_to(agent, recipient):
    return [message for _, to, message in agent.step(0) if to == recipient]


def test_an_overtaken_ok_does_not_undo_a_newer_one():
    agent = south()
    agent.receive("north", Ok(epoch=EPOCH, serial=2, values={"x": 5}))
    agent.receive("north", Ok(epoch=EPOCH, serial=1, values={"x": 0}))
    assert [ok.values for ok in said_to(agent, "east")] == [{"y": 6}]


def test_an_ok_that_overtakes_the_start_of_its_epoch_waits_for_it():
    agent = south(start=None)
    agent.receive("north", Ok(epoch=EPOCH, serial=1, values={"x": 5}))
    agent.receive(CONVENER, SEARCH)
    agent.receive(CONVENER, START)
    assert [ok.values for ok in said_to(agent, "east")] == [{"y": 6}]


def test_an_agent_that_restarted_after_the_verdict_finds_its_private_values_again():
    agent = south(start=None)
    agent.receive(CONVENER, Stop(epoch=EPOCH, status=Status.SOLVED, agreed=({"x": 2, "y": 3}, ())))
    agent.step(0)
    assert agent.verdict.values == {"x": 2, "y": 3, "secret": 30}


@pytest.mark.parametrize(
    "objection",
    [
        AddLink(epoch=EPOCH, variables=("y",)),
        Backtrack(
            epoch=EPOCH,
            unary=(Unary("y", "==", 9),),
            differences=(),
            tags=(),
            mentions={"y": Mention(Peer("south", 1), 0, 9)},
        ),
    ],
    ids=["add-link", "nogood"],
)
@pytest.mark.parametrize(("algorithm", "is_told"), [("abt", False), ("abt-classic", True)])
def test_only_the_textbook_tells_every_follower_at_once(objection, algorithm, is_told):
    agent = south(START.amended(algorithm=algorithm))
    for serial in 1, 2:  # the second round gives the agent a round trip to wait by
        agent.receive("north", Ok(epoch=EPOCH, serial=serial, values={"x": serial}))
        agent.receive("west", objection)
        told = [ok.values for _, to, ok in agent.step(serial / 100) if to == "east"]
    assert told == ([{"y": 3}] if is_told else [])


LATER = Epoch(2, 7)
PROBING_NOGOOD = Backtrack(
    epoch=EPOCH,
    unary=(Unary("secret", ">=", 50),),
    differences=(),
    tags=(),
    mentions={"secret": Mention(Peer("north", 0), 0, 99)},
)


@pytest.mark.parametrize(
    ("sender", "message"),
    [
        ("east", AddLink(epoch=EPOCH, variables=("secret",))),
        ("east", PROBING_NOGOOD),
        ("east", Ok(epoch=EPOCH, serial=1, values={"x": 1})),
        ("east", Stop(epoch=EPOCH, status=Status.UNKNOWN)),
        (CONVENER, Poll(epoch=EPOCH, serial=2, turn="repair")),
        (CONVENER, START.amended(epoch=LATER, followers={"east": ("secret",)})),
        (CONVENER, START.amended(epoch=LATER, followers={"east": ("x",)})),
    ],
)
def test_a_message_that_oversteps_its_senders_role_is_refused(sender, message):
    with pytest.raises(MalformedMessageError):
        south().receive(sender, message)


def test_no_convener_can_raise_an_agents_disclosure():
    with pytest.raises(MalformedMessageError, match="does not disclose"):
        south(START.amended(disclose="domains"), disclose="nogoods")
