"""Steers the swarm to a first answer as usual, and then through an inquiry, in one epoch of ABT.

The convener acts as the agent of highest priority. It hands each assumption to the agent that
decides the variable, and takes a reply from the agents' reports. An agreement counts if it keeps
the assumptions, and a nogood if it is made of them. Both are true however old they are, so no
report can be taken for the reply to the wrong question.

An assumption about a switch goes to its holder, and to the agents that have met the switch in a
nogood. Other assumptions must follow the order of the agents. If they narrow an agent's variable,
they fix all that the agents above it share, at values that are part of a solution. So that agent
has nobody to backtrack to, and reports its failure to the convener.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from accord.agents.convener.agreement import Answer, values_of
from accord.agents.convener.controller import Controller, Services
from accord.agents.convener.epoch_state import EpochState
from accord.agents.convener.inquiry import Found, Inquiry, every_solution
from accord.agents.convener.ladder import Rung
from accord.agents.convener.opening import Formulation
from accord.agents.convener.portfolio import Portfolio
from accord.agents.convener.preferences import preferred_solutions
from accord.agents.convener.question import Question
from accord.agents.priority import holders_of, ranked
from accord.broker.messages import Assume, Hello
from accord.core.choices import permits
from accord.core.errors import RunError
from accord.core.outcome import Outcome, Status
from accord.core.primitives.atoms import Unary
from accord.core.solver.engines.interface import Core
from accord.core.wording import printable

# After so many steps without a question, the convener takes a moment for its messages and clock.
_STEPS_AT_ONCE, _MOMENT = 200, 1e-6

_NOT_PREFERRED = "The answer is valid, but the search ended before it had found a preferred one."


class Inquirer(Controller):
    """In a list, it waits while it has `found` something, until that is taken.

    Otherwise the first thing that it finds is the verdict.
    """

    def __init__(self, hellos: Mapping[str, Hello], question: Question, services: Services) -> None:
        super().__init__(hellos, question, services)
        if any(hello.tiers or hello.first_stage for hello in hellos.values()):
            raise RunError("the agents have an objective or a horizon, which does not fit here")
        self._inquiry: Inquiry | None = None
        self._assumptions: Sequence[Unary] | None = None
        self._assumed: dict[str, Assume] = {}
        self._is_inquiring = self._is_complete = False
        self._repeat_at = math.inf
        holdings = {agent: hello.variables for agent, hello in hellos.items()}
        order = ranked(holdings, hellos)
        holders = holders_of({agent: holdings[agent] for agent in order})
        self._first_holders = {name: each[0] for name, each in holders.items()}
        self._shared = [name for name, each in holders.items() if len(each) > 1]
        """From the highest priority down."""
        self._switches = tuple(question.order.decisions) if question.order else ()
        for switch in set(self._switches) - holders.keys():
            raise RunError(f"the order has {printable(switch)}, which no agent holds")

    def outcome(self) -> Outcome:
        outcome = super().outcome()
        if self._question.lists or not outcome.status.has_answer:
            return replace(outcome, is_complete=self._is_complete)
        if self._is_complete:
            return replace(outcome, status=Status.OPTIMAL)
        return replace(outcome, reason=f"{_NOT_PREFERRED} {outcome.reason}".strip())

    def steer(self, now: float) -> None:
        if not self._inquiry:
            super().steer(now)
            if not (self.is_done and self.optimiser.answer):
                return
            self._inquiry, self._ladder.obstacle = self._new_inquiry(self.optimiser.answer), ""
        self.wake_at = now + _MOMENT
        for _ in range(_STEPS_AT_ONCE):
            if self.found or self._is_complete or self._ladder.obstacle:
                self.wake_at = math.inf
                break
            if self._assumptions is None:
                self._advance(self._inquiry, None, now)
            elif (reply := self._reply(self._assumptions)) is not None:
                self._advance(self._inquiry, reply, now)
            else:
                self._keep_asking(self._assumptions, now)
                self.wake_at = self._repeat_at
                break
        self.is_done = self._is_complete or bool(self._ladder.obstacle)

    def _new_inquiry(self, first: Answer) -> Inquiry:
        question = self._question
        if not question.order:
            return every_solution(first, self._shared)
        return preferred_solutions(first, question.order, counterarguments=question.pbs != "pbs1")

    def _advance(self, inquiry: Inquiry, reply: Answer | Core | None, now: float) -> None:
        self._assumptions = None
        try:
            step = inquiry.send(reply)
        except StopIteration:
            self._is_complete = True
            return
        if isinstance(step, Found) and self._question.lists:
            self.found = step
        elif isinstance(step, Found):
            self.is_answer_numbered &= step.answer is self.optimiser.answer
            self.optimiser.adopt(step.answer, (), by_search=True)
            self._is_complete = True
        elif step is not None and (state := self._open_epoch(now)):
            self._assumptions = step
            self._ask(state, step)
            self._repeat_at = now + self._beat

    def _open_epoch(self, now: float) -> EpochState | None:
        """The agents climb only once there is something to ask them."""
        if self._is_inquiring:
            return self.state
        for agent, hello in self._hellos.items():
            if not permits(hello.ceiling, "nogoods"):
                self._give_up(agent)
                return None
        self._is_inquiring, self._ladder.rung = True, Rung("nogoods")
        values = values_of(self.optimiser.answer or {})
        formulation = Formulation(values=values, rung=self._ladder.rung, switches=self._switches)
        self.state = self._open(formulation, now)
        backtracking = Portfolio(self._situation(is_resumed=True)).rotation[-1]
        self.state.give_order(backtracking, {}, now)
        for agent in self.state.starts:
            self._note_level(agent, "nogoods")
            self._send(agent, self.state.order)
        return self.state

    def _ask(self, state: EpochState, assumptions: Sequence[Unary]) -> None:
        own: dict[str, list[Unary]] = {agent: [] for agent in self._assumed}
        followers = holders_of({agent: report.follows for agent, report in state.reports.items()})
        state.has_new_followers = False
        for atom in assumptions:
            for agent in [self._first_holders[atom.variable], *followers.get(atom.variable, ())]:
                own.setdefault(agent, []).append(atom)
        for agent, atoms in own.items():
            last = self._assumed.get(agent)
            if not last or last.atoms != tuple(atoms):
                serial = last.serial + 1 if last else 1
                self._assumed[agent] = Assume(epoch=state.epoch, serial=serial, atoms=tuple(atoms))
                self._send(agent, self._assumed[agent])

    def _keep_asking(self, assumptions: Sequence[Unary], now: float) -> None:
        if self.state and self.state.has_new_followers:
            self._ask(self.state, assumptions)
        if now >= self._repeat_at:
            self._repeat_at = now + self._beat
            for agent, assume in self._assumed.items():
                self._send(agent, assume)

    def _reply(self, assumptions: Sequence[Unary]) -> Answer | Core | None:
        state = self.state
        assert state
        if state.capped:
            self._give_up(state.capped[0])
        for nogood in state.dead_ends.values():
            if nogood.issubset(assumptions):
                return Core(tuple(atom for atom in assumptions if atom in nogood))
        if answer := state.agreement.answer:
            values = values_of(answer)
            if all(atom.holds(values) for atom in assumptions):
                return answer
        return None

    def _give_up(self, agent: str) -> None:
        self._ladder.obstacle = (
            f"The search cannot go on, because {printable(agent)} does not say which values it"
            " refuses. That takes `--disclose nogoods`, and no privacy cap."
        )
