"""`accord schema` prints the JSON Schema of the input files."""

import json
from argparse import Namespace

from accord.cli.exit_codes import ExitCode
from accord.scenarios.schema import SCHEMA


def run(arguments: Namespace) -> ExitCode:
    print(json.dumps(SCHEMA, indent=2))
    return ExitCode.OK
