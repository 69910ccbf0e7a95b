"""`accord check` verifies a result against its problem, without any solver."""

from argparse import Namespace

from accord.cli.exit_codes import ExitCode
from accord.cli.inputs import load_scenario
from accord.core.wording import printable
from accord.scenarios.results.verifying import read_results, violations


def run(arguments: Namespace) -> ExitCode:
    scenario, fields = load_scenario(arguments), read_results(arguments.result, may_be_list=True)
    faults = violations(scenario, fields)
    print("The result is not valid:" if faults else "The result is valid.")
    if not faults and fields.get("complete"):
        print("That no solution is missing cannot be checked without a solver.")
    if not faults and any("decisions" in each for each in fields.get("solutions", [fields])):
        print("That a solution is preferred cannot be checked without a solver.")
    for fault in faults:
        print(f"  {printable(fault)}")
    return ExitCode.FAILED if faults else ExitCode.OK
