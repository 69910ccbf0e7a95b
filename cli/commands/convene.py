"""`accord convene`."""

import json
import logging
import math
from argparse import Namespace
from dataclasses import replace

from accord.agents.convener.question import Question
from accord.agents.runtime.supervision import Grace, OutOfTimeError, Supervision
from accord.agents.runtime.watchdog import CONFIRMING
from accord.broker.messages import CONVENER
from accord.broker.mqtt import MqttNetwork
from accord.cli.exit_codes import ExitCode
from accord.cli.login import broker_address
from accord.cli.output import Output
from accord.cli.swarm.convener import FolderConvener
from accord.cli.swarm.folder import CONVENER_FILE, own_folder, read_convener, stored_login
from accord.cli.terminal import show_logs, supervise
from accord.core.errors import RunError
from accord.scenarios.results.result import Result, data_of

log = logging.getLogger(__name__)

# The convener ends by itself, unless the broker holds it up. After an interrupt, the agents of a
# swarm that stays have both the verdict and their dismissal to confirm.
_ENDING = Grace(CONFIRMING.after_limit + 0.5, 2 * CONFIRMING.after_interrupt + 0.2)


class _OneLineResult(Result):
    def to_json(self) -> str:
        return json.dumps(data_of(self))


def run(arguments: Namespace) -> ExitCode:
    folder = own_folder(arguments.folder, "convener")
    share = read_convener(folder)
    address = broker_address(arguments, stored_login(folder, CONVENER))
    output = Output(arguments, share.public_view, [folder / CONVENER_FILE])
    terms = Question({}, arguments.algorithm, arguments.explain, final=not arguments.stay)
    show_logs(logging.INFO)

    async def convene(supervision: Supervision) -> Result:
        def show(result: Result) -> None:
            try:
                output.deliver(_OneLineResult(**vars(result)), supervision.interrupt.is_set())
            except RunError as error:  # there may be room for the next result
                log.error("error: %s", error)

        folder_convener = FolderConvener(folder, share, terms, supervision, show)
        patience = min(arguments.wait, supervision.seconds_left)
        serving = MqttNetwork([folder_convener], address, share.run, patience=patience)
        # A swarm that stays has no time limit but those of its questions.
        whole = replace(supervision, timeout=math.inf) if arguments.stay else supervision
        try:
            await whole.wait_for(serving.run(), _ENDING)
        except OutOfTimeError:
            if not (serving.has_connected or supervision.interrupt.is_set()):
                raise RunError(f"the broker at {address} did not answer in time") from None
            folder_convener.cut_short()
        return folder_convener.result()

    result, interrupted = supervise(convene, arguments)
    return ExitCode.INTERRUPTED if arguments.stay else output.deliver(result, interrupted)
