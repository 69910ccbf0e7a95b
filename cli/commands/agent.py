"""`accord agent` runs one party's agent from its folder."""

import json
import logging
from argparse import Namespace
from dataclasses import replace

from accord.agents.agent.agent import Verdict
from accord.agents.runtime.folders.agent import FolderAgent
from accord.agents.runtime.folders.folder import stored_login
from accord.cli.exit_codes import ExitCode
from accord.cli.login import broker_address
from accord.cli.logs import keep_log
from accord.cli.signals import killed_if_stuck, run_until_signalled
from accord.core.choices import NO_CALENDAR_TO_CAP, cap_in
from accord.core.errors import InputError
from accord.core.outcome import Status
from accord.core.settings import Settings
from accord.scenarios.results.audit import audit_sentence
from accord.scenarios.results.party import party_data, party_result
from accord.scenarios.scenario import AgentInput

log = logging.getLogger(__name__)


def run(arguments: Namespace) -> ExitCode:
    keep_log(arguments)
    settings = chosen_settings(arguments)

    def show(agent_input: AgentInput, verdict: Verdict) -> None:
        result = party_result(agent_input, verdict.status, verdict.values, verdict.audit)
        if arguments.json:
            print(json.dumps(party_data(result)), flush=True)
        else:
            print(result if agent.finished else f"{result}\n", flush=True)
        log.info("the verdict is %s; %s", result.status, audit_sentence(verdict.audit))

    agent = FolderAgent(
        arguments.folder,
        settings,
        arguments.disclose,
        show,
        writes_calendar=arguments.write_calendar,
    )
    if settings.cap is not None and not agent.error and not agent.has_calendar:
        raise InputError(NO_CALENDAR_TO_CAP)
    address = broker_address(arguments, stored_login(arguments.folder, agent.name))
    with killed_if_stuck():
        run_until_signalled(agent.serve(address, arguments.wait))
    if agent.has_left:
        log.info("this party is no longer part of the problem")
        return ExitCode.OK
    return ExitCode.of(agent.status or Status.UNKNOWN)


def chosen_settings(arguments: Namespace) -> Settings:
    """The ceiling is left at its lowest, since the folder has a say in it."""
    settings = Settings.chosen("answer", arguments.engine, arguments.seed, arguments.search)
    return replace(settings, cap=cap_in(arguments.privacy_cap))
