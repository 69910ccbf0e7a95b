"""Runs a party's agent from its folder, and reloads it whenever its data changes."""

from __future__ import annotations

import logging
import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from accord.agents.agent.agent import Verdict
from accord.agents.ledger import Ledger
from accord.agents.runtime.folders.audit import AuditKeeper
from accord.agents.runtime.folders.folder import (
    AGENT_FILE,
    AUDIT_FILE,
    KNOWN_KEYS_FILE,
    AgentFolder,
    read_agent,
)
from accord.agents.runtime.folders.keys import sealed
from accord.agents.runtime.folders.own_files import unpacked
from accord.agents.runtime.folders.remote_data import Refresher, WriteQueue
from accord.agents.runtime.nodes.agent_node import AgentNode, new_incarnation
from accord.agents.runtime.pins import stamps_of
from accord.broker.address import Address
from accord.broker.messages import CONVENER, Envelope, Message, Stop
from accord.broker.mqtt import MqttTransport
from accord.broker.node import Node
from accord.broker.sealing.keyring import Keyring
from accord.core.choices import Disclosure
from accord.core.errors import AccordError, InputError
from accord.core.outcome import Status
from accord.core.primitives.atoms import Values
from accord.core.settings import Settings
from accord.scenarios.scenario import AgentInput

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.25
_SAVING_SECONDS = 1.0
# For all agents of a process together. Each save waits for the disk.
_MOST_POLLS_PER_SECOND, _MOST_SAVES_PER_SECOND = 200, 10


class FolderAgent:
    """A `Node` that wraps an agent. It calls `show` with each verdict, but not a mere dismissal.

    The party's `settings` take their ceiling from the folder, unless `disclose` gives one, and so
    too their cap. What is `unstored` stands in for `agent.json`, and is never reloaded. If it
    `writes_calendar`, each answer goes to the party's calendar.
    """

    def __init__(
        self,
        folder: Path,
        settings: Settings,
        disclose: Disclosure | None,
        show: Callable[[AgentInput, Verdict], None],
        unstored: AgentFolder | None = None,
        writes_calendar: bool = False,
    ) -> None:
        self._folder, self._settings, self._disclose, self._show = folder, settings, disclose, show
        self._seen, self._reloads = self._stamps(), unstored is None
        self.stored = unstored or read_agent(folder)
        self.name = self.stored.agent_input.agent
        self._writes = WriteQueue() if writes_calendar else None
        if writes_calendar:
            self.stored.agent_input.calendar_writer()  # It refuses now what it would refuse later.
        self._as_of = time.monotonic()
        self._refresher = Refresher(lambda as_of: self.stored.pinned_input(folder, as_of).build())
        self.status: Status | None = None
        self.has_left = False
        self._keyring, self._keeper = Keyring(), AuditKeeper(folder, self.name)
        self.node: Node = (
            sealed(self, folder, self.stored.run, self._keyring) if self.stored.is_sealed else self
        )
        """What a transport runs."""
        self._poll_seconds, self._saving_seconds = _POLL_SECONDS, _SAVING_SECONDS
        self._agent, self._ledger = self._new_agent(self.stored)
        if not self._agent.error:
            self._ledger.forget(self._keeper.retire(self.stored.agent_input.spell))
        self._is_dismissed = False
        self._next_poll = self._next_save = 0.0
        self._last_error = ""

    @property
    def finished(self) -> bool:
        return self._agent.finished

    @property
    def has_calendar(self) -> bool:
        return bool(self._agent.subproblem and self._agent.subproblem.calendar)

    @property
    def wake_at(self) -> float:
        return min(self._agent.wake_at, self._next_poll)

    @property
    def error(self) -> AccordError | None:
        if isinstance(self._agent.error, InputError):
            return InputError(f"{self._folder / AGENT_FILE}: {self._agent.error}")
        return self._agent.error

    async def serve(self, address: Address, wait_seconds: float) -> None:
        """Take part until the convener ends the run. The agent's own error takes precedence."""
        try:
            transport = MqttTransport(
                [self.node], address, self.stored.run, wait_seconds=wait_seconds
            )
            await transport.run()
        except AccordError:
            if not self.error:
                raise
        finally:
            self.update_audit()
        if self.error:
            raise self.error
        self.finish_writing()

    def share_process(self, agents: int, place: int) -> None:
        """Look for edits and save counts less often, and not when the other agents do."""
        self._poll_seconds = max(_POLL_SECONDS, agents / _MOST_POLLS_PER_SECOND)
        self._saving_seconds = max(_SAVING_SECONDS, agents / _MOST_SAVES_PER_SECOND)
        self._next_save = self._saving_seconds * place / agents

    def update_audit(self) -> None:
        if self._keeper.is_behind:
            self._save_audit()

    def finish_writing(self) -> None:
        """Wait for the party's calendar. Raises the error of the last write."""
        if self._writes:
            self._writes.finish()

    def receive(self, sender: str, message: Message) -> None:
        match message:
            case Stop(final=True, incarnation=None, status=Status.UNKNOWN) if sender == CONVENER:
                self._is_dismissed, self.has_left = True, message.leaving
        self._agent.receive(sender, message)

    def step(self, now: float) -> list[Envelope]:
        if now >= self._next_poll:
            self._next_poll = now + self._poll_seconds
            self._poll_data(now)
        before = self._agent.verdict
        outbox = self._agent.step(now)
        verdict = self._agent.verdict
        self._keeper.count(outbox)
        # What a cap rests on is stored before the messages leave, so that no crash resets it.
        is_urgent = verdict != before or self._ledger.extent != self._keeper.extent
        if is_urgent or (self._keeper.is_behind and now >= self._next_save):
            self._next_save = now + self._saving_seconds
            self._save_audit()
        is_mere_dismissal = self._is_dismissed and (self.status or self.has_left)
        if verdict and verdict != before and not is_mere_dismissal:
            self.status = verdict.status
            self._show(self.stored.agent_input, verdict)
        if verdict and verdict != before and (verdict.status.has_answer or self.has_left):
            self._write_calendar({} if self.has_left else verdict.values)
        return outbox

    def _write_calendar(self, values: Values) -> None:
        if self._writes:
            agent_input = unpacked(self.stored.agent_input, self._folder)
            self._writes.add(lambda: agent_input.calendar_writer()(values))

    def _save_audit(self) -> None:
        if self._agent.subproblem is None:  # the agent never came to be
            return
        audit, level = self._ledger.audit(), self._keeper.extent[0]
        if audit.level != level:
            log.info("now works at the level %s", audit.level)
        self._keeper.save(audit, self.stored.agent_input, self._ledger.ceiling)

    def _poll_data(self, now: float) -> None:
        seen, self._seen = self._seen, self._stamps()
        is_remote = self.stored.agent_input.remote_access is not None
        try:
            if seen != self._seen and self._reloads:
                self._as_of = time.monotonic()
                self._reload(read_agent(self._folder))
            elif is_remote and (as_of := self._refresher.poll(now)) is not None:
                self._as_of = as_of
                self._reload(self.stored)
            else:
                return
        except AccordError as error:
            if str(error) != self._last_error:  # the log itself may lie in the folder
                log.warning("%s; keeping the earlier data", error)
            self._last_error = str(error)
        else:
            self._last_error = ""

    def _reload(self, stored: AgentFolder) -> None:
        path, old = self._folder / AGENT_FILE, self.stored
        is_same_swarm = (stored.run, stored.is_sealed) == (old.run, old.is_sealed)
        if not (is_same_swarm and stored.agent_input.agent == self.name):
            raise InputError(f"{path}: is now of another run or party, which takes a restart")
        self.update_audit()
        # Try the data on a spare agent, since a failure in the running one would end the whole run.
        fresh, ledger = self._new_agent(stored)
        if fresh.error:
            raise InputError(f"{path}: {fresh.error}")
        self.stored = stored
        if self._settings_for(stored) != self._settings_for(old):
            self._agent, self._ledger = fresh, ledger
        elif (self._agent.subproblem, old.revision) != (fresh.subproblem, stored.revision):
            self._agent.revise(
                stored.pinned_input(self._folder, self._as_of), new_incarnation(), stored.revision
            )
        else:
            return
        self._ledger.forget(self._keeper.retire(stored.agent_input.spell))
        self._save_audit()
        log.info("reloaded %s", self._folder)

    def _settings_for(self, stored: AgentFolder) -> Settings:
        cap = stored.cap if self._settings.cap is None else self._settings.cap
        return replace(self._settings, disclose=self._disclose or stored.disclose, cap=cap)

    def _new_agent(self, stored: AgentFolder) -> tuple[AgentNode, Ledger]:
        settings = self._settings_for(stored)
        ledger = Ledger(settings, self._keeper.audit)
        agent = AgentNode(
            stored.pinned_input(self._folder, self._as_of),
            settings,
            new_incarnation(),
            stored.revision,
            keyring=self._keyring,
            ledger=ledger,
        )
        return agent, ledger

    def _stamps(self) -> object:
        """Of all files but those that the agent writes itself."""
        return stamps_of(
            Path(parent, name)
            for parent, _, names in os.walk(self._folder)
            for name in names
            if name not in (AUDIT_FILE, KNOWN_KEYS_FILE)
        )
