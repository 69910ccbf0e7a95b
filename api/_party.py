"""Taking part in an invited swarm, as `accord join` does."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from accord._agent import Agent
from accord._worker import Worker
from accord.agents.agent.agent import Verdict
from accord.agents.runtime.folders.agent import FolderAgent
from accord.agents.runtime.folders.folder import stored_login
from accord.agents.runtime.folders.invitation import Invitation
from accord.agents.runtime.folders.joining import join, limits_for
from accord.agents.runtime.run_control import OutOfTimeError, RunControl
from accord.broker.address import Address, Login
from accord.core.choices import Disclosure, cap_in, require_choice
from accord.core.errors import InputError, RunError
from accord.core.settings import Settings
from accord.scenarios.kinds.constraints.terms import ModelTerms
from accord.scenarios.loading import load_own_data
from accord.scenarios.results.party import PartyResult, party_result
from accord.scenarios.scenario import AgentInput

File = str | PathLike[str]


class Party:
    """An invited party, with the files and links of its own `data`. `str(party)` is its terms.

    `disclose` replaces the ceiling that the invitation proposes, or that an earlier join stored.
    """

    def __init__(
        self,
        invitation: File,
        *,
        data: File | Iterable[File] = (),
        disclose: Disclosure | None = None,
    ) -> None:
        self._invitation = Invitation.read(Path(invitation))
        self._disclose = disclose
        require_choice("disclose", disclose or self._invitation.disclose, Disclosure)
        paths = [data] if isinstance(data, str | PathLike) else data
        self._terms = terms = self._invitation.own_terms
        self._data = load_own_data(list(paths))
        self._model = terms.model(self._data) if isinstance(terms, ModelTerms) else None
        self._from_files = self._agent_input()

    @property
    def agent(self) -> Agent:
        """The party's agent in a constraint problem, to which it adds variables and constraints."""
        if self._model is None:
            raise InputError("only a problem of kind 'constraints' can be extended in Python")
        return Agent(self._model, self._terms.agent)

    def join(
        self,
        folder: File,
        *,
        broker: str | Sequence[str],
        timeout: float = float("inf"),
        wait: float = 10.0,
        privacy_cap: str | None = None,
        write_calendar: bool = False,
    ) -> PartyResult:
        """Make the party's `folder`, take part until the run ends, and return the party's share.

        It tries a broker that is not up yet for `wait` seconds. Raises `RunError` if no verdict has
        come by the `timeout`, and `InputError` before anything is sent if the data does not fit.
        With `write_calendar`, the party's meetings go to its CalDAV calendar.
        """
        path, control, results = Path(folder), RunControl(timeout), list[PartyResult]()
        Address.parse(broker, Login())  # It refuses before the folder is made.
        agent_input = self._agent_input()
        has_data = any(self._data) or agent_input != self._from_files
        limits = limits_for(self._invitation, path, self._disclose, cap_in(privacy_cap), has_data)
        unstored = join(self._invitation, agent_input, path, limits)
        login = Login.from_environment().over(stored_login(path, self._terms.agent))
        address = Address.parse(broker, login)

        def keep(agent_input: AgentInput, verdict: Verdict) -> None:
            results.append(party_result(agent_input, verdict.status, verdict.values, verdict.audit))

        async def serve(interrupt: threading.Event) -> None:
            agent = FolderAgent(path, Settings(), None, keep, unstored, write_calendar)
            await replace(control, interrupt=interrupt).wait_for(agent.serve(address, wait))

        with contextlib.suppress(OutOfTimeError), Worker() as worker:
            worker.wait_for(serve)
        if not results:
            raise RunError(f"no verdict came within {timeout:g} s")
        return results[-1]

    def __str__(self) -> str:
        return "\n".join(self._invitation.describe(self._disclose or self._invitation.disclose))

    def _agent_input(self) -> AgentInput:
        if self._model and isinstance(self._terms, ModelTerms):
            return self._terms.agent_input_of(self._model)
        return self._terms.agent_input(self._data)
