"""Runs a whole swarm on this machine, from question to question, and leaves nothing behind."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from accord.agents.convener.question import Question
from accord.agents.runtime.driver import Driver, Request
from accord.agents.runtime.fork_server import ForkServer
from accord.agents.runtime.host import Posting
from accord.agents.runtime.networks import Deployment, Tell
from accord.agents.runtime.processes import UnpicklableError
from accord.agents.runtime.simulator_process import SimulatorProcess
from accord.agents.runtime.supervision import Grace, OutOfTimeError, Supervision
from accord.agents.runtime.watchdog import CONFIRMING
from accord.broker.address import Address
from accord.broker.messages import Notice
from accord.core.choices import DEFAULT_EXPLAIN, Algorithm, Transport, require_choice
from accord.core.errors import InputError
from accord.core.outcome import Outcome, Status
from accord.core.primitives.atoms import Values
from accord.core.settings import Settings
from accord.core.solver.subproblem import AgentInput

# A little longer than the convener waits, so that it ends the question itself if it can.
_ENDING = Grace(CONFIRMING.after_limit + 0.25, CONFIRMING.after_interrupt + 0.15)


@dataclass(frozen=True)
class Plan:
    """How to run a swarm. Without a `broker`, an embedded one is used."""

    settings: Settings = field(default_factory=Settings)
    algorithm: Algorithm = "abt"
    transport: Transport = "mqtt"
    broker: Address | None = None
    processes: int | None = None
    explain: float = DEFAULT_EXPLAIN

    def __post_init__(self) -> None:
        require_choice("algorithm", self.algorithm, Algorithm)
        require_choice("transport", self.transport, Transport)
        processes = 1 if self.processes is None else self.processes
        if not (isinstance(processes, int) and processes > 0):
            raise InputError(f"processes must be a positive integer, not {processes!r}")
        if not (isinstance(self.explain, int | float) and self.explain >= 0):
            raise InputError(f"explain must be a number of seconds, not {self.explain!r}")
        if self.transport == "sim" and self.broker:
            raise InputError("the simulator uses no broker: give one or the other")


class Swarm:
    """Lives for as long as `stack` is open, or until its final question is answered.

    If an agent does not confirm a verdict, it may be stuck. Then all agents are killed, and the
    next question starts new ones.
    """

    def __init__(
        self, plan: Plan, stack: contextlib.AsyncExitStack, fork_server: ForkServer | None
    ) -> None:
        self._plan, self._fork_server = plan, fork_server
        self._postings: dict[str, Posting] = {}
        self._revision = 0
        self._driver: Driver | SimulatorProcess | None = None
        self._stack = contextlib.AsyncExitStack()
        stack.push_async_callback(self._disband)

    async def ask(
        self,
        agent_inputs: Sequence[AgentInput],
        supervision: Supervision,
        previous: Values,
        notice: Notice | None,
        final: bool,
        homes: Mapping[str, Values] | None = None,
    ) -> Outcome:
        """Bring the agents in line with the agent inputs, and solve. The values include private ones."""
        if not agent_inputs:
            raise InputError("the problem has no agents")
        if not supervision.seconds_left:
            return Outcome(Status.UNKNOWN)
        earlier, self._revision = self._postings, self._revision + 1
        self._postings = {
            agent_input.agent: kept
            if (kept := earlier.get(agent_input.agent)) and kept.agent_input == agent_input
            else Posting(agent_input, self._revision, (homes or {}).get(agent_input.agent))
            for agent_input in agent_inputs
        }
        revisions = {agent: posting.revision for agent, posting in self._postings.items()}
        question = Question(revisions, self._plan.algorithm, self._plan.explain, previous, final)
        changed = [each for each in self._postings.values() if each.revision == self._revision]
        driver = self._driver = self._driver or self._new_driver()
        try:
            asking = driver.ask(Request(question, changed, notice), supervision)
            outcome = await supervision.wait_for(asking, _ENDING)
        except OutOfTimeError:
            outcome = driver.cut_short()
            await self._disband()
        except UnpicklableError as error:
            if self._plan.transport != "sim":
                raise InputError(str(error)) from None
            await self._disband()  # a new fork has the agent inputs without their being sent
            return await self.ask(agent_inputs, supervision, previous, notice, final, homes)
        if final or outcome.unconfirmed:
            await self._disband()
        return outcome

    def _new_driver(self) -> Driver | SimulatorProcess:
        plan, stack = self._plan, self._stack
        if plan.transport == "sim":
            return SimulatorProcess(plan.settings, stack)
        fork_server, self._fork_server = self._fork_server or ForkServer.spawned(), None

        def deploy(tell: Tell) -> Deployment:
            return Deployment(plan.settings, tell, stack, plan.broker, plan.processes, fork_server)

        return Driver(deploy)

    async def _disband(self) -> None:
        self._driver, self._postings = None, {}
        await self._stack.aclose()
