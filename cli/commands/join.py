"""`accord join` makes a party's folder from its invitation and its data, and runs its agent."""

import logging
from argparse import Namespace

from accord.agents.runtime.folders.folder import KEYS_FILE
from accord.agents.runtime.folders.invitation import Invitation
from accord.agents.runtime.folders.joining import join, limits_for
from accord.agents.runtime.folders.keys import Keys
from accord.cli.commands import agent
from accord.cli.exit_codes import ExitCode
from accord.cli.logs import keep_log
from accord.cli.terminal import shell_word
from accord.scenarios.loading import load_own_data
from accord.scenarios.results.audit import percent

log = logging.getLogger(__name__)


def run(arguments: Namespace) -> ExitCode:
    keep_log(arguments)
    folder, cap = arguments.folder, agent.chosen_settings(arguments).cap
    invitation = Invitation.read(arguments.invitation)
    limits = limits_for(invitation, folder, arguments.disclose, cap, bool(arguments.data))

    def show(line: str) -> None:
        if arguments.json:
            log.info("%s", line)
        else:
            print(line, flush=True)

    for line in invitation.describe(limits.disclose):
        show(line)
    if limits.cap is not None:
        show(f"Others may learn at most {percent(limits.cap)} of your busy time for certain.")
    data = load_own_data(arguments.data, arguments.encoding)
    agent_input = invitation.own_terms.agent_input(data)
    if arguments.write_calendar:
        agent_input.calendar_writer()  # It refuses before the folder is made.
    join(invitation, agent_input, folder, limits)
    show(f"Your key has the fingerprint {Keys.read(folder / KEYS_FILE).identity.fingerprint}.")
    show(f"That of the convener is {invitation.convener}.")
    if arguments.broker is None:
        command = (
            f"accord agent {shell_word(folder)}{' --write-calendar' * arguments.write_calendar}"
        )
        show(f"Nothing was sent. To take part: {command} --broker URL")
        return ExitCode.OK
    if not arguments.json:
        print(flush=True)
    return agent.run_one(folder, arguments)
