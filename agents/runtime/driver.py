"""Puts questions to a convener and its agents on some network, and collects the whole answer."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from accord.agents.convener.question import Question
from accord.agents.runtime.guard import News
from accord.agents.runtime.host import Posting
from accord.agents.runtime.networks import Deployment, Simulation, Tell
from accord.agents.runtime.private_values import Handover
from accord.agents.runtime.supervision import Supervision
from accord.agents.runtime.watchdog import Watchdog
from accord.broker.messages import Notice
from accord.core.errors import AccordError, RunError
from accord.core.outcome import Outcome, Status

_HANDOVER_SECONDS = 30


class Request(NamedTuple):
    """A question, with the `postings` of the agents that are new or have changed."""

    question: Question
    postings: list[Posting]
    notice: Notice | None


class Driver:
    """`connect` makes the network, which will tell the driver each agent's news."""

    def __init__(self, connect: Callable[[Tell], Simulation | Deployment]) -> None:
        self._network = connect(self._hear)
        self._watchdog: Watchdog | None = None
        self._agents: dict[str, None] = {}
        self._error: AccordError | None = None

    async def ask(self, request: Request, supervision: Supervision) -> Outcome:
        """Bring the agents in line with the request, and solve. The values include private ones."""
        question, postings, notice = request
        if self._watchdog:
            self._watchdog.ask(question, supervision)
        else:
            self._watchdog = Watchdog(question, supervision, self._network.new_incarnation())
        self._watchdog.announce(notice)
        self._convener = convener = self._watchdog.convener
        self._handover = Handover(convener)
        earlier, self._agents = self._agents, dict.fromkeys(question.revisions)
        for posting in postings:
            if posting.agent_input.agent in earlier:
                await self._network.revise(posting)
        joining = [posting for posting in postings if posting.agent_input.agent not in earlier]
        await self._network.seat(self._watchdog, joining)

        await self._await(lambda: convener.has_answered)
        try:
            status = convener.outcome().status
        except RunError:
            await self._await(lambda: False, seconds=1)  # the agent itself can say more
            raise
        for agent in self._agents if status.has_answer else ():
            await self._await_values(agent)
        return self.best_so_far()

    def best_so_far(self) -> Outcome:
        """What there would be to show if no agent were ever heard from again."""
        if self._error:
            raise self._error
        outcome = self._convener.outcome()
        outcome = replace(outcome, effort={**outcome.effort, "processes": self._network.processes})
        values: dict[str, int] = {}
        for agent in self._agents if outcome.status.has_answer else ():
            if (own := self._handover.values_of(agent)) is None:
                return outcome.withheld(_not_handed_over(agent))
            values.update(own)
        return replace(outcome, values=values)

    def cut_short(self) -> Outcome:
        """The outcome of a question whose `ask` was cancelled. The swarm is of no further use."""
        self._convener.give_up()
        self._convener.stop_waiting()
        outcome = self.best_so_far()
        if outcome.status == Status.UNKNOWN and not self._network.is_connected:
            return replace(outcome, reason="The run ended before the broker had answered.")
        return outcome

    async def _await_values(self, agent: str) -> None:
        is_unconfirmed = agent in self._convener.unconfirmed

        def have_arrived() -> bool:
            if is_unconfirmed:
                return self._handover.values_of(agent) is not None
            return self._handover.has_verdict(agent)

        await self._await(have_arrived, _HANDOVER_SECONDS)

    def _hear(self, agent: str, news: News) -> None:
        if isinstance(news, AccordError):
            self._error = self._error or news
        elif agent in self._agents:
            self._handover.take(agent, news)

    async def _await(self, condition: Callable[[], bool], seconds: float | None = None) -> None:
        """Wait for the condition or the time, but raise any agent's error at once."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._network.until(lambda: self._error is not None or condition())
        if self._error:
            raise self._error


def _not_handed_over(agent: str) -> str:
    return f"The agents agreed, but {agent!r} did not hand over its values in time."
