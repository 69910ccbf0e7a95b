"""`accord join` makes a party's folder from its invitation and its data, and runs its agent."""

import logging
import os
from argparse import Namespace

from accord.agents.runtime.folders.folder import AGENT_FILE, KEYS_FILE
from accord.agents.runtime.folders.invitation import Invitation
from accord.agents.runtime.folders.joining import join
from accord.agents.runtime.folders.keys import Keys
from accord.cli.commands import agent
from accord.cli.exit_codes import ExitCode
from accord.cli.logs import keep_log
from accord.cli.terminal import shell_word
from accord.core.errors import InputError
from accord.scenarios.loading import load_own_data
from accord.scenarios.results.audit import percent

log = logging.getLogger(__name__)


def run(arguments: Namespace) -> ExitCode:
    keep_log(arguments)
    folder, cap = arguments.folder, agent.chosen_settings(arguments).cap
    invitation = Invitation.read(arguments.invitation)
    disclose = arguments.disclose or invitation.disclose

    def show(line: str) -> None:
        log.info("%s", line) if arguments.json else print(line, flush=True)

    for line in invitation.describe(disclose):
        show(line)
    if cap is not None:
        show(f"Others may come to know at most {percent(cap)} of your busy time for certain.")
    if not arguments.data and os.path.lexists(folder / AGENT_FILE):
        raise InputError(
            f"{folder}: holds the data of an earlier join; give --data to replace it,"
            " or resume with `accord agent`"
        )
    data = load_own_data(arguments.data, arguments.encoding)
    join(invitation, invitation.own_terms.agent_input(data), folder, disclose, cap)
    show(f"Your key has the fingerprint {Keys.read(folder / KEYS_FILE).identity.fingerprint}.")
    show(f"That of the convener is {invitation.convener}.")
    if arguments.broker is None:
        show(f"Nothing was sent. To take part: accord agent {shell_word(folder)} --broker URL")
        return ExitCode.OK
    if not arguments.json:
        print(flush=True)
    return agent.run(arguments)
