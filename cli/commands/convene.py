"""`accord convene` runs the convener of a swarm folder, and prints its results."""

import json
import logging
import math
from argparse import Namespace
from dataclasses import replace

from accord.agents.convener.question import Question
from accord.agents.runtime.folders.folder import (
    CONVENER_FILE,
    KEYS_FILE,
    KNOWN_KEYS_FILE,
    own_folder,
    read_convener,
    stored_login,
)
from accord.agents.runtime.folders.keys import sealed
from accord.agents.runtime.nodes.watchdog import CONFIRMATION_GRACE
from accord.agents.runtime.run_control import GracePeriod, OutOfTimeError, RunControl
from accord.broker.messages import CONVENER
from accord.broker.mqtt import MqttTransport
from accord.broker.node import Node
from accord.broker.sealing.keyring import Keyring
from accord.cli.exit_codes import ExitCode
from accord.cli.login import broker_address
from accord.cli.logs import keep_log
from accord.cli.output import Output
from accord.cli.swarm.convener import FolderConvener
from accord.cli.terminal import run_in_terminal
from accord.core.choices import asked_of_agents, gap_in, is_scenario_algorithm, pbs_in
from accord.core.errors import InputError, RunError
from accord.scenarios.results.previous import PreviousAnswer
from accord.scenarios.results.result import Result, data_of

log = logging.getLogger(__name__)

# The convener ends by itself, unless the broker holds it up. After an interrupt, the agents of a
# swarm that stays have both the verdict and their dismissal to confirm.
_ENDING_GRACE = GracePeriod(
    CONFIRMATION_GRACE.after_limit + 0.5, 2 * CONFIRMATION_GRACE.after_interrupt + 0.2
)


class _OneLineResult(Result):
    def to_json(self) -> str:
        return json.dumps(data_of(self))


def run(arguments: Namespace) -> ExitCode:
    if arguments.algorithm == "flc":
        raise InputError(
            "a convener cannot choose --algorithm flc for its agents; write 'extraction: flc' in"
            " the flexible plan's file before you split it"
        )
    pbs = pbs_in(arguments.algorithm)
    if is_scenario_algorithm(arguments.algorithm) and not pbs:
        raise InputError(
            f"--algorithm {arguments.algorithm} needs the whole problem, which a convener does not"
            " have; use it with accord solve"
        )
    keep_log(arguments)
    folder = own_folder(arguments.folder, "convener")
    stored = read_convener(folder)
    if pbs and not stored.public_view.order():
        raise InputError(
            f"a convener runs --algorithm {pbs} only for a problem with decisions; for a schedule,"
            " use it with accord solve"
        )
    address = broker_address(arguments, stored_login(folder, CONVENER))
    output = Output(
        arguments,
        stored.public_view,
        [folder / name for name in (CONVENER_FILE, KEYS_FILE, KNOWN_KEYS_FILE)],
        log.info,
    )
    last, values = PreviousAnswer(), {}
    if arguments.previous:
        last = PreviousAnswer.read(arguments.previous)
        values = stored.public_view.start_values(last.solution)
        # Damage in its invitations is reported before the search.
        if invitations := stored.public_view.exporter().invitations({}, last.solution, last.sent):
            invitations.to_data()
    template = Question(
        {},
        asked_of_agents(arguments.algorithm),
        arguments.explain,
        values,
        final=not arguments.stay,
        gap=gap_in(arguments.gap),
    )

    async def convene(control: RunControl) -> Result:
        def show(result: Result) -> None:
            try:
                output.deliver(_OneLineResult(**vars(result)), control.interrupt.is_set())
            except RunError as error:  # there may be room for the next result
                log.error("%s", error)

        folder_convener = FolderConvener(
            folder, stored, template, control, show, last, bool(arguments.invitations)
        )
        node: Node = folder_convener
        if stored.is_sealed:
            node = sealed(node, folder, stored.run, Keyring())
        wait_seconds = min(arguments.wait, control.seconds_left)
        transport = MqttTransport([node], address, stored.run, wait_seconds=wait_seconds)
        # A swarm that stays has no time limit but those of its questions.
        whole = replace(control, timeout=math.inf) if arguments.stay else control
        try:
            await whole.wait_for(transport.run(), _ENDING_GRACE)
        except OutOfTimeError:
            if not (transport.has_connected or control.interrupt.is_set()):
                raise RunError(f"the broker at {address} did not answer in time") from None
            folder_convener.cut_short()
        return folder_convener.result()

    result, interrupted = run_in_terminal(convene, arguments)
    return ExitCode.INTERRUPTED if arguments.stay else output.deliver(result, interrupted)
