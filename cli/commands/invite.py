"""`accord invite` turns the public terms into a convener's folder and the parties' invitations."""

from argparse import Namespace

from accord.cli.exit_codes import ExitCode
from accord.cli.swarm.creating import INVITATIONS, refuse_to_overwrite
from accord.cli.swarm.inviting import invite
from accord.cli.terminal import shell_word
from accord.core.choices import require_disclosure
from accord.scenarios.loading import load_terms
from accord.scenarios.scenario import Options


def run(arguments: Namespace) -> ExitCode:
    out = arguments.out
    terms = load_terms(arguments.inputs, Options(encoding=arguments.encoding))
    require_disclosure(arguments.disclose, terms.least_disclosure)
    refuse_to_overwrite(out, arguments.force, arguments.inputs)
    invitations = invite(terms, arguments.disclose, out)
    count = len(invitations)
    print(
        f"Wrote {count:,} invitation{'s' * (count > 1)} to {shell_word(out / INVITATIONS)}."
        " Each holds a password, so send it to its party alone, who runs:\n"
        f"  accord join {shell_word(invitations[0].name)} --data FILE --out FOLDER --broker URL\n"
        f"Start Mosquitto in {shell_word(out / 'broker')}, and lead the swarm:\n"
        f"  accord convene {shell_word(out)} --broker URL"
    )
    return ExitCode.OK
