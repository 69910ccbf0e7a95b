"""A party's agent, kept in line with the party's folder."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable
from pathlib import Path

from accord.agents.agent.agent import Verdict
from accord.agents.runtime.guard import GuardedAgent, new_incarnation
from accord.agents.runtime.pins import fingerprint
from accord.broker.messages import CONVENER, Envelope, Message, Stop
from accord.cli.swarm.folder import AGENT_FILE, AgentFolder, read_agent
from accord.core.errors import AccordError, InputError
from accord.core.outcome import Status
from accord.core.settings import Settings
from accord.scenarios.scenario import AgentInput

log = logging.getLogger(__name__)

_LOOK_SECONDS = 0.25


class FolderAgent:
    """A `Node` around an agent. `show` gets each verdict, of which a mere dismissal is none."""

    def __init__(
        self,
        folder: Path,
        settings_for: Callable[[AgentFolder], Settings],
        show: Callable[[AgentInput, Verdict], None],
    ) -> None:
        self._folder, self._settings_for, self._show = folder, settings_for, show
        self._seen = self._fingerprint()
        self.share = read_agent(folder)
        self.name = self.share.agent_input.agent
        self.status: Status | None = None
        self.has_left = False
        self._agent = self._new_agent(self.share)
        self._subproblem = (
            None if self._agent.error else self.share.pinned_input(self._folder).build()
        )
        self._is_dismissed = False
        self._next_look = 0.0
        self._complaint = ""

    @property
    def finished(self) -> bool:
        return self._agent.finished

    @property
    def wake_at(self) -> float:
        return min(self._agent.wake_at, self._next_look)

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
        if now >= self._next_look:
            self._next_look = now + _LOOK_SECONDS
            self._look()
        before = self._agent.verdict
        outbox = self._agent.step(now)
        verdict = self._agent.verdict
        is_parting = self._is_dismissed and (self.status or self.has_left)
        if verdict and verdict != before and not is_parting:
            self.status = verdict.status
            self._show(self.share.agent_input, verdict)
        return outbox

    def _look(self) -> None:
        seen, self._seen = self._seen, self._fingerprint()
        if seen == self._seen:
            return
        try:
            self._take_up(read_agent(self._folder))
        except AccordError as error:
            if str(error) != self._complaint:  # the log itself may lie in the folder
                log.warning("%s; keeping the earlier data", error)
            self._complaint = str(error)
        else:
            self._complaint = ""

    def _take_up(self, share: AgentFolder) -> None:
        path, old = self._folder / AGENT_FILE, self.share
        if (share.run, share.agent_input.agent) != (old.run, self.name):
            raise InputError(f"{path}: is now of another run or party, which takes a restart")
        # Tried apart first, since data that fails in the agent itself would end the whole run.
        if error := (fresh := self._new_agent(share)).error:
            raise InputError(f"{path}: {error}")
        agent_input = share.pinned_input(self._folder)
        subproblem, self._subproblem, self.share = self._subproblem, agent_input.build(), share
        if self._settings_for(share) != self._settings_for(old):
            self._agent = fresh
        elif (subproblem, old.revision) != (self._subproblem, share.revision):
            self._agent.revise(agent_input, new_incarnation(), share.revision)
        else:
            return
        log.info("reloaded %s", self._folder)

    def _new_agent(self, share: AgentFolder) -> GuardedAgent:
        settings = self._settings_for(share)
        return GuardedAgent(
            share.pinned_input(self._folder), settings, new_incarnation(), share.revision
        )

    def _fingerprint(self) -> object:
        walk = os.walk(self._folder)
        return fingerprint(Path(home, name) for home, _, names in walk for name in names)
