"""`accord check` verifies a result against its problem, without any solver."""

from argparse import Namespace

from accord.cli.exit_codes import ExitCode
from accord.cli.inputs import load_scenario
from accord.core.wording import printable
from accord.scenarios.results.verifying import read_results, violations


def run(arguments: Namespace) -> ExitCode:
    faults = violations(load_scenario(arguments), read_results(arguments.result))
    print("The result is not valid:" if faults else "The result is valid.")
    for fault in faults:
        print(f"  {printable(fault)}")
    return ExitCode.FAILED if faults else ExitCode.OK
