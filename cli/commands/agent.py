"""`accord agent` runs one party's agent from its folder."""

import json
import logging
from argparse import Namespace
from dataclasses import replace

from accord.agents.agent.agent import Verdict
from accord.broker.mqtt import MqttTransport
from accord.cli.exit_codes import ExitCode
from accord.cli.login import broker_address
from accord.cli.signals import killed_if_stuck, run_until_signalled
from accord.cli.swarm.agent import FolderAgent
from accord.cli.swarm.folder import AgentFolder, stored_login
from accord.cli.terminal import show_logs
from accord.core.choices import SHARES, share_in
from accord.core.errors import AccordError, InputError
from accord.core.outcome import Status
from accord.core.settings import Settings
from accord.core.wording import quoted
from accord.scenarios.results.audit import audit_data, audit_sentence
from accord.scenarios.results.outcomes import own_answer
from accord.scenarios.results.result import RESULT_VERSION
from accord.scenarios.scenario import AgentInput

log = logging.getLogger(__name__)

_WITHOUT_ANSWER = {
    Status.INFEASIBLE: "There is no solution.",
    Status.UNKNOWN: "The convener ended the search without an answer.",
}


def run(arguments: Namespace) -> ExitCode:
    cap = None if arguments.privacy_cap is None else share_in(arguments.privacy_cap)
    if cap is None and arguments.privacy_cap is not None:
        raise InputError(f"--privacy-cap must be {SHARES}, not {quoted(arguments.privacy_cap)}")

    def settings_for(stored: AgentFolder) -> Settings:
        disclose = arguments.disclose or stored.disclose
        settings = Settings.chosen(disclose, arguments.engine, arguments.seed, arguments.search)
        return replace(settings, cap=cap)

    def show(agent_input: AgentInput, verdict: Verdict) -> None:
        status = agent_input.qualified(verdict.status)
        answer = own_answer(agent_input, verdict.values) if status.has_answer else None
        if arguments.json:
            own = {"agent": agent_input.agent, "assignment": answer.assignment if answer else {}}
            own["audit"] = audit_data(verdict.audit, agent_input.spell)
            print(json.dumps({"version": RESULT_VERSION, "status": status, **own}), flush=True)
        else:
            text = answer.text if answer else _WITHOUT_ANSWER[status]
            print(text if folder_agent.finished else f"{text}\n", flush=True)
        log.info("%s", audit_sentence(verdict.audit))

    show_logs(logging.INFO)
    folder_agent = FolderAgent(arguments.folder, settings_for, show)
    if cap is not None and not folder_agent.error and not folder_agent.has_calendar:
        raise InputError("--privacy-cap is for meetings; --disclose limits other kinds of problem")
    address = broker_address(arguments, stored_login(arguments.folder, folder_agent.name))

    async def serve() -> None:
        run_name = folder_agent.stored.run
        await MqttTransport([folder_agent], address, run_name, wait_seconds=arguments.wait).run()

    try:
        with killed_if_stuck():
            run_until_signalled(serve())
    except AccordError:
        if not folder_agent.error:  # the agent's own error takes precedence
            raise
    if folder_agent.error:
        raise folder_agent.error
    if folder_agent.has_left:
        log.info("this party is no longer part of the problem")
        return ExitCode.OK
    return ExitCode.of(folder_agent.status or Status.UNKNOWN)
