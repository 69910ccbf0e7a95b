"""Runs the agents of many folders in one process, so that each ends or fails by itself.

Agents of one swarm that have the same login share a connection. The others each need their own,
because a broker's access list ties a party's topics to its login.
"""

from __future__ import annotations

import asyncio
import contextlib
import logging
import resource
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextvars import ContextVar

from accord.agents.runtime.folders.agent import FolderAgent
from accord.broker.address import Address
from accord.broker.messages import Envelope, Message
from accord.broker.mqtt import MqttTransport
from accord.core.errors import AccordError, RunError

log = logging.getLogger(__name__)

agent_at_work: ContextVar[str | None] = ContextVar("agent_at_work", default=None)
"""The name of the agent that a line of the log is about."""

# A client opens a second connection to find the broker's packet limit.
_FILES_PER_CLIENT, _SPARE_FILES = 2, 64


class _Hosted:
    """A `Node` that names its agent in the log, and keeps that agent's failure from the others."""

    def __init__(self, agent: FolderAgent) -> None:
        self.agent, self.name, self._node = agent, agent.name, agent.node
        self.error: AccordError | None = None

    @property
    def wake_at(self) -> float:
        return self._node.wake_at

    @property
    def finished(self) -> bool:
        return self._node.finished or self.error is not None

    def receive(self, sender: str, message: Message) -> None:
        with self._named():
            self._node.receive(sender, message)

    def step(self, now: float) -> list[Envelope]:
        with self._named():
            try:
                outbox = self._node.step(now)
            except AccordError as error:
                self.fail(error)
                return []
        if self._node.finished and self.agent.error:
            self.fail(self.agent.error)
        return outbox

    def fail(self, error: AccordError) -> None:
        """The agent's own error takes precedence."""
        if not self.error:
            self.error = self.agent.error or error
            with self._named():
                log.error("%s", self.error)

    @contextlib.contextmanager
    def _named(self) -> Iterator[None]:
        token = agent_at_work.set(self.name)
        try:
            yield
        finally:
            agent_at_work.reset(token)


class Host:
    """Each agent connects to its own address, which includes its login."""

    def __init__(self, addresses: Mapping[FolderAgent, Address]) -> None:
        self._hosted = list(map(_Hosted, addresses))
        self._groups: defaultdict[tuple[Address, str], list[_Hosted]] = defaultdict(list)
        for place, each in enumerate(self._hosted):
            each.agent.share_process(len(addresses), place)
            self._groups[addresses[each.agent], each.agent.stored.run].append(each)
        _allow_clients(len(self._groups))

    @property
    def errors(self) -> dict[FolderAgent, AccordError]:
        """Each is logged when it occurs."""
        return {each.agent: each.error for each in self._hosted if each.error}

    async def serve(self, wait_seconds: float) -> None:
        """Return when every agent has been dismissed or has failed."""
        await asyncio.gather(
            *(_serve(group, *key, wait_seconds) for key, group in self._groups.items())
        )
        for each in self._hosted:
            try:
                each.agent.finish_writing()
            except AccordError as error:
                each.fail(error)

    def update_audits(self) -> None:
        for each in self._hosted:
            each.agent.update_audit()


async def _serve(group: Sequence[_Hosted], address: Address, run: str, wait_seconds: float) -> None:
    agent_at_work.set(group[0].name if len(group) == 1 else None)
    try:
        await MqttTransport(group, address, run, wait_seconds=wait_seconds).run()
    except AccordError as error:
        for each in group:
            if not each.finished:
                each.fail(error)


def _allow_clients(count: int) -> None:
    """Raise the soft limit of open files, which is often 1,024, as far as is needed."""
    needed = _FILES_PER_CLIENT * count + _SPARE_FILES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= needed:
        return
    try:
        resource.setrlimit(resource.RLIMIT_NOFILE, (needed, hard))
    except (ValueError, OSError):
        raise RunError(
            f"{count:,} connections need up to {needed:,} open files, which is more than "
            "`ulimit -Hn` allows: raise that, give fewer folders, or give one login for all"
        ) from None
