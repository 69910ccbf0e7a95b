"""`accord agent` runs the agents of one or more parties from their folders."""

import json
import logging
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from accord.agents.agent.agent import Verdict
from accord.agents.runtime.folders.agent import FolderAgent
from accord.agents.runtime.folders.folder import stored_login
from accord.agents.runtime.folders.hosting import Host, agent_at_work
from accord.broker.address import Address
from accord.cli.exit_codes import ExitCode
from accord.cli.login import broker_address
from accord.cli.logs import keep_log
from accord.cli.signals import killed_if_stuck, run_until_signalled
from accord.core.choices import NO_CALENDAR_TO_CAP, cap_in
from accord.core.errors import AccordError, InputError
from accord.core.outcome import Status
from accord.core.settings import Settings
from accord.core.wording import printable, quoted
from accord.scenarios.results.audit import audit_sentence
from accord.scenarios.results.party import party_data, party_result
from accord.scenarios.scenario import AgentInput

log = logging.getLogger(__name__)

_GRAVEST_FIRST = (
    ExitCode.BAD_INPUT,
    ExitCode.FAILED,
    ExitCode.NO_ANSWER,
    ExitCode.INFEASIBLE,
    ExitCode.OK,
)


def run(arguments: Namespace) -> ExitCode:
    keep_log(arguments, agent_at_work.get)
    if len(arguments.folders) == 1:
        return run_one(arguments.folders[0], arguments)
    return _run_many(arguments)


def run_one(folder: Path, arguments: Namespace) -> ExitCode:
    agent = _agent(folder, arguments, is_alone=True)
    address = broker_address(arguments, stored_login(folder, agent.name))
    with killed_if_stuck():
        run_until_signalled(agent.serve(address, arguments.wait))
    if agent.has_left:
        log.info("this party is no longer part of the problem")
    return _exit_code(agent)


def chosen_settings(arguments: Namespace) -> Settings:
    """The ceiling is left at its lowest, since the folder has a say in it."""
    settings = Settings.chosen("answer", arguments.engine, arguments.seed, arguments.search)
    return replace(settings, cap=cap_in(arguments.privacy_cap))


def _run_many(arguments: Namespace) -> ExitCode:
    # A bad option is the command's error, and not that of each folder.
    chosen_settings(arguments)
    broker_address(arguments, stored_login(arguments.folders[0], "any"))
    addresses: dict[FolderAgent, Address] = {}
    folders: dict[tuple[str, str], Path] = {}
    codes = []
    for folder in arguments.folders:
        try:
            agent = _agent(folder, arguments, is_alone=False)
            if other := folders.get(party := (agent.stored.run, agent.name)):
                raise InputError(f"{quoted(agent.name)} already runs from {other}")
            addresses[agent] = broker_address(arguments, stored_login(folder, agent.name))
            folders[party] = folder
        except AccordError as error:
            log.error("left out %s: %s", folder, str(error).removeprefix(f"{folder}: "))
            codes.append(ExitCode.of_error(error))
    host = Host(addresses)
    try:
        with killed_if_stuck():
            run_until_signalled(host.serve(arguments.wait))
    finally:
        host.update_audits()  # This may take longer than a signal leaves for the rest.
    codes += map(ExitCode.of_error, host.errors.values())
    if codes:
        log.error("%d of %d agents failed or were left out", len(codes), len(arguments.folders))
    return min([*codes, *map(_exit_code, addresses)], key=_GRAVEST_FIRST.index)


def _agent(folder: Path, arguments: Namespace, is_alone: bool) -> FolderAgent:
    def show(agent_input: AgentInput, verdict: Verdict) -> None:
        result = party_result(agent_input, verdict.status, verdict.values, verdict.audit)
        if arguments.json:
            print(json.dumps(party_data(result)), flush=True)
        elif is_alone:
            print(result if agent.finished else f"{result}\n", flush=True)
        else:
            print(f"== {printable(agent.name)} ==\n{result}\n", flush=True)
        log.info("the verdict is %s; %s", result.status, audit_sentence(verdict.audit))

    settings = chosen_settings(arguments)
    agent = FolderAgent(
        folder, settings, arguments.disclose, show, writes_calendar=arguments.write_calendar
    )
    if settings.cap is not None and not agent.error and not agent.has_calendar:
        raise InputError(NO_CALENDAR_TO_CAP)
    return agent


def _exit_code(agent: FolderAgent) -> ExitCode:
    return ExitCode.OK if agent.has_left else ExitCode.of(agent.status or Status.UNKNOWN)
