"""`accord schema` prints the JSON Schema of the input files."""

import json
from argparse import Namespace

from accord.cli.exit_codes import ExitCode
from accord.scenarios import registry
from accord.scenarios.reading.schema import whole_schema


def run(arguments: Namespace) -> ExitCode:
    kinds = {name: kind.schema() for name, kind in registry.native_kinds().items() if kind.schema}
    print(json.dumps(whole_schema(kinds), indent=2))
    return ExitCode.OK
