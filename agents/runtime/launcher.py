"""Runs a whole swarm on this machine, from question to question, and leaves nothing behind."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import field
from typing import TYPE_CHECKING

from accord.agents.convener.question import Question
from accord.agents.runtime.backends import MqttBackend
from accord.agents.runtime.hosts.fork_server import ForkServer
from accord.agents.runtime.hosts.handle import UnpicklableError
from accord.agents.runtime.hosts.host import AgentSpec, Opened
from accord.agents.runtime.nodes.agent_node import EventHandler
from accord.agents.runtime.nodes.watchdog import CONFIRMATION_GRACE
from accord.agents.runtime.run_control import GracePeriod, OutOfTimeError, RunControl
from accord.agents.runtime.runner import Request, SwarmRunner
from accord.broker.address import Address
from accord.broker.messages import Notice
from accord.core.algorithms.preferences.order import Order
from accord.core.choices import (
    DEFAULT_EXPLAIN,
    AlgorithmChoice,
    Transport,
    asked_of_agents,
    pbs_in,
    permits,
    require_choice,
)
from accord.core.errors import InputError
from accord.core.frozen import Frozen
from accord.core.outcome import Outcome, Status
from accord.core.primitives.atoms import Values
from accord.core.settings import Settings
from accord.core.solver.subproblem import AgentInput

if TYPE_CHECKING:
    from accord.agents.runtime.simulator_process import SimulatorProcess

# This is a little longer than the convener waits, so that it ends the question itself if it can.
_ENDING_GRACE = GracePeriod(
    CONFIRMATION_GRACE.after_limit + 0.25, CONFIRMATION_GRACE.after_interrupt + 0.15
)


class SwarmConfig(Frozen):
    """How to run a swarm. Without a `broker`, an embedded one is used.

    If the swarm is sealed, `on_opened` gets each message as its recipient read it.
    """

    settings: Settings = field(default_factory=Settings)
    algorithm: AlgorithmChoice = "abt"
    transport: Transport = "mqtt"
    broker: Address | None = None
    processes: int | None = None
    explain: float = DEFAULT_EXPLAIN
    on_opened: Callable[[Opened], None] | None = None
    gap: float = 0.0
    running_broker: Address | None = None
    """An embedded broker that the caller has started already, and that nobody watches."""

    def __post_init__(self) -> None:
        require_choice("algorithm", self.algorithm, AlgorithmChoice)
        require_choice("transport", self.transport, Transport)
        if self.algorithm == "dpop" and not permits(self.settings.disclose, "domains"):
            raise InputError("--algorithm dpop sends tables of costs, and needs --disclose domains")
        processes = 1 if self.processes is None else self.processes
        if not (isinstance(processes, int) and processes > 0):
            raise InputError(f"processes must be a positive integer, not {processes!r}")
        if not (isinstance(self.explain, int | float) and self.explain >= 0):
            raise InputError(f"explain must be a number of seconds, not {self.explain!r}")
        if self.transport == "sim" and self.broker:
            raise InputError("the simulator uses no broker: give one or the other")


class Swarm:
    """A convener and its agents, which run until `stack` closes or a final question is answered.

    If an agent does not confirm a verdict, it may be stuck. Then all agents are killed, and the
    next question starts new ones.
    """

    def __init__(
        self, config: SwarmConfig, stack: contextlib.AsyncExitStack, fork_server: ForkServer | None
    ) -> None:
        self._config, self._fork_server = config, fork_server
        self._specs: dict[str, AgentSpec] = {}
        self._revision = 0
        self._runner: SwarmRunner | SimulatorProcess | None = None
        self._stack = contextlib.AsyncExitStack()
        stack.push_async_callback(self._shut_down)

    async def ask(
        self,
        agent_inputs: Sequence[AgentInput],
        control: RunControl,
        previous: Values,
        notice: Notice | None,
        final: bool,
        previous_by_agent: Mapping[str, Values] | None = None,
        order: Order[str] | None = None,
    ) -> Outcome:
        """Solve the problem that these inputs describe. The outcome includes private values.

        An agent whose input is unchanged keeps what it has learned. The convener starts from the
        `previous` values, and a new agent from its own entry in `previous_by_agent`. Given an
        `order` over the agents' decisions, the answer must be a preferred one.
        """
        if not agent_inputs:
            raise InputError("the problem has no agents")
        if order and not permits(self._config.settings.disclose, "nogoods"):
            raise InputError(
                "to drop a decision takes a proof that it cannot hold, so a problem with decisions"
                " needs --disclose nogoods"
            )
        if not control.seconds_left:
            return Outcome(Status.UNKNOWN)
        earlier, self._revision = self._specs, self._revision + 1
        self._specs = {
            each.agent: kept
            if (kept := earlier.get(each.agent)) and kept.agent_input == each
            else AgentSpec(each, self._revision, (previous_by_agent or {}).get(each.agent))
            for each in agent_inputs
        }
        revisions = {agent: spec.revision for agent, spec in self._specs.items()}
        config = self._config
        algorithm = asked_of_agents(config.algorithm)
        question = Question(
            revisions,
            algorithm,
            config.explain,
            previous,
            final,
            gap=config.gap,
            lists=control.on_solution is not None,
            order=order,
            pbs=pbs_in(config.algorithm),
        )
        changed = [each for each in self._specs.values() if each.revision == self._revision]
        runner = self._runner = self._runner or self._new_runner()
        try:
            asking = runner.ask(Request(question, changed, notice), control)
            outcome = await control.wait_for(asking, _ENDING_GRACE)
        except OutOfTimeError:
            outcome = runner.cut_short()
            await self._shut_down()
        except UnpicklableError as error:
            if self._config.transport != "sim":
                raise InputError(str(error)) from None
            await self._shut_down()  # a new fork inherits the inputs, so nothing is pickled
            return await self.ask(
                agent_inputs, control, previous, notice, final, previous_by_agent, order
            )
        if final or outcome.unconfirmed:
            await self._shut_down()
        return outcome

    def _new_runner(self) -> SwarmRunner | SimulatorProcess:
        config, stack = self._config, self._stack
        if config.transport == "sim":
            from accord.agents.runtime import simulator_process

            return simulator_process.SimulatorProcess(config.settings, stack)
        fork_server, self._fork_server = self._fork_server or ForkServer.spawned(), None

        def new_backend(on_event: EventHandler) -> MqttBackend:
            return MqttBackend(
                config.settings,
                on_event,
                stack,
                config.broker,
                config.processes,
                fork_server,
                config.on_opened,
                config.running_broker,
            )

        return SwarmRunner(new_backend)

    async def _shut_down(self) -> None:
        self._runner, self._specs = None, {}
        await self._stack.aclose()
