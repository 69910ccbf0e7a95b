"""`accord split` writes a swarm folder, with a subfolder for each party."""

import shlex
from argparse import Namespace
from pathlib import Path

from accord.cli.exit_codes import ExitCode
from accord.cli.inputs import load_scenario
from accord.cli.swarm.creating import refuse_to_overwrite
from accord.cli.swarm.splitting import split
from accord.cli.terminal import shell_word
from accord.core.choices import require_disclosure
from accord.core.wording import printable


def run(arguments: Namespace) -> ExitCode:
    out = arguments.out
    scenario = load_scenario(arguments)
    require_disclosure(arguments.disclose, scenario.least_disclosure)
    own_files = [Path(path) for each in scenario.agent_inputs() for path in each.own_files]
    refuse_to_overwrite(out, arguments.force, [*arguments.inputs, *own_files])
    folders = split(scenario, arguments.disclose, out, arguments.seal)

    def shell(*parts: str) -> str:
        return shell_word(out.joinpath(*parts))

    print(
        f"Wrote a swarm of {len(folders):,} agent{'s' * (len(folders) > 1)} to {shell()}. "
        "To run it in containers, once the image is built as that file says:\n"
        f"  docker compose -f {shell('docker-compose.yml')} up convener\n"
        "Or give each party its folder, and run, with one such line per agent:\n"
        f"  accord agent {shell('agents', next(iter(folders.values())))} --broker URL\n"
        f"  accord convene {shell()} --broker URL"
    )
    if scenario.events:
        print(
            "This is the problem before its events. Convene with --stay, and apply each by:\n"
            f"  accord change {shell()} {printable(shlex.join(map(str, arguments.inputs)))} "
            "--event NAME --broker URL"
        )
    return ExitCode.OK
