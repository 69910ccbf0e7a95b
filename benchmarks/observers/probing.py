"""A scripted convener that asks one agent for more than a run needs, all in memory.

It opens an epoch for each start of the agent's shortest meeting, gives that start as an earlier
answer, and leaves out the other agents. The agent keeps the start if it is free then. Under a cap
it stops doing so, and the convener is granted that it can tell when.
"""

from __future__ import annotations

from typing import NamedTuple

from accord.agents.agent.agent import Agent
from accord.broker.messages import (
    CONVENER,
    Epoch,
    MalformedMessageError,
    Message,
    Poll,
    Query,
    Reply,
    Report,
    Start,
    Stop,
)
from accord.core.choices import Disclosure
from accord.core.outcome import Status
from accord.core.settings import Settings
from observers.evidence import Evidence
from observers.week import Week, each_of, fitting

_STEPS = 5


class Probe(NamedTuple):
    """The share of busy slots that the convener came to know, and that which the agent admits."""

    busy: float
    audited: float
    errors: int


def probe(week: Week, person: str, level: Disclosure, settings: Settings) -> Probe:
    subproblem = week.subproblems[person]
    agent, evidence = Agent(subproblem, settings, 1), Evidence(week)
    meeting = min(sorted(subproblem.public), key=week.length.__getitem__)
    epoch = Epoch(0, 1)
    for given in each_of(fitting(week.working[person], week.length[meeting])):
        epoch = Epoch(epoch.number + 1, 1)
        start = Start(
            epoch=epoch,
            incarnation=1,
            algorithm="abt",
            disclose=level,
            rank=0,
            deciders={},
            followers={},
            tag=1,
            standing_tags=(),
            without=() if level == "answer" else tuple(sorted(subproblem.public - {meeting})),
            values={meeting: given},
            committees={} if level == "answer" else None,
            is_numbered=True,
        )
        if (value := _confirmed(agent, start, meeting)) is not None:
            if agent._work.participation.context.avoided:
                break  # the agent now avoids whatever it is given, which shows nothing
            evidence.note_free([person], meeting, 1 << value)
            evidence.note_refused([person], meeting, (value != given) << given)
    _tell(agent, Stop(epoch=epoch, status=Status.UNKNOWN))
    evidence.deduce()
    busy, known = week.busy(person), evidence.busy[person]
    return Probe(
        (known & busy).bit_count() / max(busy.bit_count(), 1),
        agent.verdict.audit.busy_share or 0 if agent.verdict else 0,
        (known & ~busy).bit_count(),
    )


def _confirmed(agent: Agent, start: Start, meeting: str) -> int | None:
    """The value that the agent settles on, or None if it refuses to tell."""
    order = Poll(epoch=start.epoch, serial=1, turn="choose" if start.is_blind else "search")
    reports = [each for each in _tell(agent, start, order) if isinstance(each, Report)]
    if not (reports and (confirmed := reports[-1].confirmed or reports[-1].revisions)):
        return None
    if not start.is_blind:
        return confirmed.values[meeting]
    query = Query(epoch=start.epoch, serial=1, candidate=confirmed.costs[0])
    replies = (each.values for each in _tell(agent, query) if isinstance(each, Reply))
    return (next(replies, None) or {}).get(meeting)


def _tell(agent: Agent, *messages: Message) -> list[Message]:
    try:
        for message in messages:
            agent.receive(CONVENER, message)
    except MalformedMessageError:
        return []
    return [envelope.message for now in range(_STEPS) for envelope in agent.step(now)]
