"""Runs a party's agent from its folder, and reloads it whenever a file there changes."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable
from pathlib import Path

from accord.agents.agent.agent import Verdict
from accord.agents.runtime.nodes.agent_node import AgentNode, new_incarnation
from accord.agents.runtime.pins import fingerprint
from accord.broker.messages import CONVENER, Envelope, Message, Stop
from accord.cli.swarm.folder import AGENT_FILE, AgentFolder, read_agent
from accord.core.errors import AccordError, InputError
from accord.core.outcome import Status
from accord.core.settings import Settings
from accord.scenarios.scenario import AgentInput

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.25


class FolderAgent:
    """A `Node` that wraps an agent. It calls `show` with each verdict, but not a mere dismissal."""

    def __init__(
        self,
        folder: Path,
        settings_for: Callable[[AgentFolder], Settings],
        show: Callable[[AgentInput, Verdict], None],
    ) -> None:
        self._folder, self._settings_for, self._show = folder, settings_for, show
        self._seen = self._fingerprint()
        self.stored = read_agent(folder)
        self.name = self.stored.agent_input.agent
        self.status: Status | None = None
        self.has_left = False
        self._agent = self._new_agent(self.stored)
        self._subproblem = (
            None if self._agent.error else self.stored.pinned_input(self._folder).build()
        )
        self._is_dismissed = False
        self._next_poll = 0.0
        self._last_error = ""

    @property
    def finished(self) -> bool:
        return self._agent.finished

    @property
    def has_calendar(self) -> bool:
        return bool(self._subproblem and self._subproblem.calendar)

    @property
    def wake_at(self) -> float:
        return min(self._agent.wake_at, self._next_poll)

    @property
    def error(self) -> AccordError | None:
        if isinstance(self._agent.error, InputError):
            return InputError(f"{self._folder / AGENT_FILE}: {self._agent.error}")
        return self._agent.error

    def receive(self, sender: str, message: Message) -> None:
        match message:
            case Stop(final=True, incarnation=None, status=Status.UNKNOWN) if sender == CONVENER:
                self._is_dismissed, self.has_left = True, message.leaving
        self._agent.receive(sender, message)

    def step(self, now: float) -> list[Envelope]:
        if now >= self._next_poll:
            self._next_poll = now + _POLL_SECONDS
            self._poll_folder()
        before = self._agent.verdict
        outbox = self._agent.step(now)
        verdict = self._agent.verdict
        is_mere_dismissal = self._is_dismissed and (self.status or self.has_left)
        if verdict and verdict != before and not is_mere_dismissal:
            self.status = verdict.status
            self._show(self.stored.agent_input, verdict)
        return outbox

    def _poll_folder(self) -> None:
        seen, self._seen = self._seen, self._fingerprint()
        if seen == self._seen:
            return
        try:
            self._reload(read_agent(self._folder))
        except AccordError as error:
            if str(error) != self._last_error:  # the log itself may lie in the folder
                log.warning("%s; keeping the earlier data", error)
            self._last_error = str(error)
        else:
            self._last_error = ""

    def _reload(self, stored: AgentFolder) -> None:
        path, old = self._folder / AGENT_FILE, self.stored
        if (stored.run, stored.agent_input.agent) != (old.run, self.name):
            raise InputError(f"{path}: is now of another run or party, which takes a restart")
        # Try the data on a spare agent, since a failure in the running one would end the whole run.
        if error := (fresh := self._new_agent(stored)).error:
            raise InputError(f"{path}: {error}")
        agent_input = stored.pinned_input(self._folder)
        subproblem, self._subproblem, self.stored = self._subproblem, agent_input.build(), stored
        if self._settings_for(stored) != self._settings_for(old):
            self._agent = fresh
        elif (subproblem, old.revision) != (self._subproblem, stored.revision):
            self._agent.revise(agent_input, new_incarnation(), stored.revision)
        else:
            return
        log.info("reloaded %s", self._folder)

    def _new_agent(self, stored: AgentFolder) -> AgentNode:
        settings = self._settings_for(stored)
        return AgentNode(
            stored.pinned_input(self._folder), settings, new_incarnation(), stored.revision
        )

    def _fingerprint(self) -> object:
        walk = os.walk(self._folder)
        return fingerprint(Path(parent, name) for parent, _, names in walk for name in names)
