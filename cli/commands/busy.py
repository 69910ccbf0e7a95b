"""`accord busy` shows the busy times that were read for each person and room."""

import json
import os
from argparse import Namespace

from accord.agents.runtime.folders.folder import AGENT_FILE, read_agent
from accord.agents.runtime.folders.own_files import unpacked
from accord.cli.exit_codes import ExitCode
from accord.cli.inputs import load_scenario
from accord.cli.logs import show_logs
from accord.core.errors import InputError
from accord.scenarios.kinds.meetings.agent_input import PartyInput
from accord.scenarios.kinds.meetings.busy_report import busy_report, in_words
from accord.scenarios.kinds.meetings.scenario import MeetingsScenario

_WANTED = "give a file of kind 'meetings' that names the calendars, or the folder of one party"


def run(arguments: Namespace) -> ExitCode:
    show_logs()
    first, *others = arguments.inputs
    if first.suffix.lower() in (".ics", ".zip"):
        raise InputError(f"{first}: a calendar alone has no window and no owner; {_WANTED}")
    if others or not os.path.lexists(first / AGENT_FILE):
        problem: object = load_scenario(arguments)
    else:
        problem = unpacked(read_agent(first).agent_input, first)
    if isinstance(problem, MeetingsScenario):
        report = busy_report(problem.window, problem.parties())
    elif isinstance(problem, PartyInput):
        report = busy_report(problem.window, [(problem.agent, problem.party, problem.identity)])
    else:
        raise InputError(f"{first}: this problem has no calendars; {_WANTED}")
    print(json.dumps(report, indent=2) if arguments.json else in_words(report))
    return ExitCode.OK
