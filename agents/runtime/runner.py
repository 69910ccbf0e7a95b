"""Puts questions to a convener and its agents, and collects each whole answer.

The convener knows only the public values. Private ones never cross the broker, so each agent sends
them to the runner directly.
"""

from __future__ import annotations

import asyncio
import contextlib
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import NamedTuple

from accord.agents.agent.agent import Candidate, Verdict
from accord.agents.agent.completions import Completions
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.runtime.backends import Backend
from accord.agents.runtime.completing import Combiner
from accord.agents.runtime.hosts.host import AgentSpec
from accord.agents.runtime.nodes.agent_node import AgentEvent, EventHandler
from accord.agents.runtime.nodes.watchdog import Watchdog
from accord.agents.runtime.run_control import RunControl
from accord.broker.messages import Notice, Stop
from accord.core.errors import AccordError, RunError
from accord.core.outcome import Audit, Outcome, Status
from accord.core.primitives.atoms import Values

_COLLECTION_SECONDS = 30
_FEW_CANDIDATES, _MOST_CANDIDATES = 4, 64


class Request(NamedTuple):
    """A question, with the `specs` of the agents that are new or have changed."""

    question: Question
    specs: list[AgentSpec]
    notice: Notice | None


class SwarmRunner:
    """Runs one swarm on the backend that `new_backend` makes from the runner's event handler."""

    def __init__(self, new_backend: Callable[[EventHandler], Backend]) -> None:
        self._backend = new_backend(self._on_event)
        self._watchdog: Watchdog | None = None
        self._agents: dict[str, None] = {}
        self._error: AccordError | None = None

    async def ask(self, request: Request, control: RunControl) -> Outcome:
        """Start or revise the agents, and solve. The outcome includes the private values."""
        question, specs, notice = request
        if self._watchdog:
            self._watchdog.ask(question, control)
        else:
            self._watchdog = Watchdog(question, control, self._backend.new_incarnation())
        self._watchdog.announce(notice)
        self._convener = convener = self._watchdog.convener
        self._collector = _ValueCollector(convener)
        self._combiner = Combiner(self._backend.complete, self._await_while_working)
        earlier, self._agents = self._agents, dict.fromkeys(question.revisions)
        for spec in specs:
            if spec.agent in earlier:
                await self._backend.revise(spec)
        joining = [spec for spec in specs if spec.agent not in earlier]
        await self._backend.start_agents(self._watchdog, joining)

        if control.on_solution:
            await self._hand_over_solutions(control.on_solution, bool(question.order))
        await self._await(lambda: convener.has_answered)
        try:
            status = convener.outcome().status
        except RunError:
            await self._await(lambda: False, seconds=1)  # the agent's own error says more
            raise
        for agent in self._agents:
            if status.has_answer or agent not in convener.unconfirmed:
                await self._await_values(agent)
        return self.best_so_far()

    def best_so_far(self) -> Outcome:
        """The outcome that would stand if no agent ever answered again."""
        if self._error:
            raise self._error
        outcome = replace(self._with_effort(), audits=self._collector.audits())
        values: dict[str, int] = {}
        for agent in self._agents if outcome.status.has_answer else ():
            if (own := self._collector.values_of(agent)) is None:
                return outcome.withheld(_values_missing(agent))
            values.update(own)
        return replace(outcome, values=values)

    def cut_short(self) -> Outcome:
        """The outcome of a question whose `ask` was cancelled. The swarm is of no further use."""
        self._convener.give_up()
        self._convener.stop_waiting()
        outcome = self.best_so_far()
        if outcome.status == Status.UNKNOWN and not self._backend.is_connected:
            return replace(outcome, reason="The run ended before the broker had answered.")
        return outcome

    async def _hand_over_solutions(
        self, on_solution: Callable[[Outcome], Awaitable[bool]], are_preferred: bool
    ) -> None:
        """The convener goes on only once all that it has found is handed over, so it cannot call
        a list complete that is not. One assignment stands for each preferred solution."""
        convener, status = self._convener, Status.OPTIMAL if are_preferred else Status.SOLVED
        while await self._await_while_working(lambda: convener.found is not None):
            found = convener.found
            assert found
            async for values in self._combiner.solutions(found.agreed):
                if not await on_solution(
                    replace(self._with_effort(), status=status, values=values)
                ):
                    convener.give_up()
                if are_preferred or not convener.found:
                    break
                await asyncio.sleep(0)  # known completions may combine for a long time
            convener.go_on()
            self._backend.wake_convener()

    def _with_effort(self) -> Outcome:
        outcome = self._convener.outcome()
        return replace(
            outcome,
            effort={
                **outcome.effort,
                **self._collector.effort(),
                "processes": self._backend.processes,
            },
        )

    async def _await_while_working(self, condition: Callable[[], bool]) -> bool:
        await self._await(lambda: condition() or self._convener.has_answered)
        return condition()

    async def _await_values(self, agent: str) -> None:
        is_unconfirmed = agent in self._convener.unconfirmed

        def have_arrived() -> bool:
            if is_unconfirmed:
                return self._collector.values_of(agent) is not None
            return self._collector.has_verdict(agent)

        await self._await(have_arrived, _COLLECTION_SECONDS)

    def _on_event(self, agent: str, event: AgentEvent) -> None:
        if isinstance(event, AccordError):
            self._error = self._error or event
        elif isinstance(event, Completions):
            self._combiner.add(agent, event)
        elif agent in self._agents:
            self._collector.add(agent, event)

    async def _await(self, condition: Callable[[], bool], seconds: float | None = None) -> None:
        """Wait for the condition or the time, but raise any agent's error at once."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._backend.run_until(lambda: self._error is not None or condition())
        if self._error:
            raise self._error


class _ValueCollector:
    """Collects the agents' values, private ones included, for one question.

    An agent sends its values when it gets the verdict, but by then it may be stuck in its engine.
    So it also sends each candidate before it confirms that to the convener, and the answer is one
    of those candidates.
    """

    def __init__(self, convener: Convener) -> None:
        self._convener = convener
        self._verdicts: dict[str, Verdict] = {}
        self._candidates: defaultdict[str, list[Candidate]] = defaultdict(list)

    def add(self, agent: str, event: Verdict | Candidate) -> None:
        if isinstance(event, Verdict):
            self._verdicts[agent] = event
            return
        candidates = self._candidates[agent]
        candidates.append(event)
        if len(candidates) > _FEW_CANDIDATES:
            stop = self._convener.stop_for(agent)
            best = next((at for at, each in enumerate(candidates) if _fits(each, stop)), None)
            del candidates[: best or 0]  # the convener has passed over these
            if len(candidates) > _MOST_CANDIDATES:
                del candidates[int(best is not None)]

    def has_verdict(self, agent: str) -> bool:
        return agent in self._verdicts and self._verdicts[agent].epoch == self._convener.epoch

    def audits(self) -> dict[str, Audit]:
        return {agent: v.audit for agent, v in self._verdicts.items() if self.has_verdict(agent)}

    def effort(self) -> Counter[str]:
        total: Counter[str] = Counter()
        for agent in filter(self.has_verdict, self._verdicts):
            total.update(self._verdicts[agent].effort)
        return total

    def values_of(self, agent: str) -> Values | None:
        """The agent's values in the convener's best answer, if they have arrived."""
        if self.has_verdict(agent):
            return self._verdicts[agent].values
        stop = self._convener.stop_for(agent)
        fitting = (each for each in reversed(self._candidates[agent]) if _fits(each, stop))
        return next((candidate.values for candidate in fitting), None)


def _fits(candidate: Candidate, stop: Stop) -> bool:
    if (candidate.digest, candidate.confirmed) != (stop.digest, stop.agreed):
        return False
    return bool(stop.digest) or candidate.stage == stop.stage


def _values_missing(agent: str) -> str:
    return f"The agents agreed, but {agent!r} did not hand over its values in time."
