"""Builds and runs an agent, and reports its crash at once, so that nobody waits for a time-out."""

from __future__ import annotations

import logging
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from accord.agents.agent.agent import Agent, Candidate, Verdict
from accord.agents.agent.completions import Completer, Completions, Wanted
from accord.agents.ledger import Ledger
from accord.agents.process import Process
from accord.broker.messages import (
    CONVENER,
    Envelope,
    Failed,
    MalformedMessageError,
    Message,
    NumberTooLargeError,
    within_ranges,
)
from accord.broker.sealing.keyring import Keyring
from accord.core.errors import AccordError, InputError, RunError
from accord.core.primitives.atoms import Values
from accord.core.settings import Settings
from accord.core.solver.subproblem import AgentInput, Subproblem

log = logging.getLogger(__name__)

AgentEvent = Verdict | Candidate | Completions | AccordError
EventHandler = Callable[[str, AgentEvent], None]
"""Takes the name of an agent, and what has happened to it."""

# The convener learns only these causes, because the details may be private.
_CAUSES: dict[type, str] = {
    InputError: "its input is wrong",
    NumberTooLargeError: "one of its costs or counts is too large for a message",
}


def new_incarnation() -> int:
    return secrets.randbits(32)


class AgentNode:
    """A `Node` that builds an agent from its agent input.

    It calls `on_event` with each candidate, verdict and batch of completions, or with the error
    that ended it.
    """

    def __init__(
        self,
        agent_input: AgentInput,
        settings: Settings,
        incarnation: int,
        revision: int = 0,
        on_event: EventHandler | None = None,
        previous: Values | None = None,
        keyring: Keyring | None = None,
        ledger: Ledger | None = None,
        process: Process | None = None,
    ) -> None:
        self.name = agent_input.agent
        self.keyring = keyring or Keyring()
        self.finished = False
        self.verdict: Verdict | None = None
        self.error: AccordError | None = None
        self._on_event = on_event or (lambda agent, event: None)
        self._agent: Agent | None = None
        self._settings = settings
        self._completer: Completer | None = None
        self.subproblem: Subproblem | None = None
        """The last one that the agent has taken up."""
        with self._catching_errors():
            subproblem = agent_input.build()
            self._agent = Agent(
                subproblem, settings, incarnation, revision, previous, self.keyring, ledger, process
            )
            self.subproblem = subproblem
            self._agent.on_candidate = on_event and partial(on_event, self.name)

    @property
    def wake_at(self) -> float:
        is_completing = self._completer and self._completer.wanted
        return self._agent.wake_at if self._agent and not is_completing else 0.0

    def revise(self, agent_input: AgentInput, incarnation: int, revision: int) -> None:
        if self._agent:
            with self._catching_errors():
                subproblem = agent_input.build()
                self._agent.revise(subproblem, incarnation, revision)
                self.subproblem, self._completer = subproblem, None

    def complete(self, wanted: Wanted) -> None:
        if self._agent and self.subproblem:
            self._completer = self._completer or Completer(self.subproblem, self._settings)
            self._completer.want(wanted)

    def receive(self, sender: str, message: Message) -> None:
        try:
            if self._agent:
                self._agent.receive(sender, message)
        except BaseException:  # a context manager would cost as much as most messages do
            with self._catching_errors():
                raise

    def step(self, now: float) -> list[Envelope]:
        try:
            if self._agent:
                return self._step(self._agent, now)
        except BaseException:
            with self._catching_errors():
                raise
        self.finished = True
        cause = _CAUSES.get(type(self.error), "it crashed")
        return [Envelope(self.name, CONVENER, Failed(cause=cause))]

    def _step(self, agent: Agent, now: float) -> list[Envelope]:
        outbox = agent.step(now)
        if self._completer and self._completer.wanted and (rows := self._completer.step()):
            self._on_event(self.name, rows)
        if agent.verdict and agent.verdict != self.verdict:
            self.verdict = agent.verdict
            self._on_event(self.name, agent.verdict)
        if agent.finished:
            # An engine must be freed on the thread that made it, so it is dropped here.
            self.finished, self._agent, self._completer = True, None, None
        return outbox

    @contextmanager
    def _catching_errors(self) -> Iterator[None]:
        try:
            with within_ranges(f"agent {self.name!r}"):
                yield
        except (MalformedMessageError, KeyboardInterrupt):
            raise
        except InputError as error:
            self._fail(InputError(str(error)))
        except NumberTooLargeError as error:
            self._fail(NumberTooLargeError(str(error)))
        except BaseException as error:  # a user's predicate may even call `sys.exit`
            log.debug("agent %r crashed", self.name, exc_info=True)
            cause = ", ".join(
                [f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())]
            )
            self._fail(RunError(f"agent {self.name!r} crashed: {cause}"))

    def _fail(self, error: AccordError) -> None:
        self._agent, self._completer, self.error = None, None, error
        self._on_event(self.name, error)
