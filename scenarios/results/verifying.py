"""Reading a result's JSON back, and finding what is wrong with it without any solver."""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from accord.core.errors import InputError
from accord.core.outcome import Status
from accord.core.wording import quoted
from accord.scenarios.reading.stored_json import read_versioned
from accord.scenarios.results.checking import misnamed
from accord.scenarios.results.result import RESULT_VERSION
from accord.scenarios.scenario import Scenario

RESULT_SIZE_LIMIT = 256 * 2**20
"""With its invitations and audits, a result may be ten times as large as its problem."""


def violations(scenario: Scenario, fields: Mapping[str, Any]) -> list[str]:
    """What is wrong with the answer in a result's JSON object, and with those of its steps."""
    if "solutions" in fields:
        return _faults_in_list(scenario, fields)
    steps, sent = fields.get("steps"), fields.get("invitations")
    if steps is None:
        return faults_in(_as_asked(scenario, fields, sent), fields)
    states = [("start", scenario), *((event.name, event.scenario) for event in scenario.events)]
    if not (isinstance(steps, list) and 0 < len(steps) <= len(states)):
        return ["the steps are not those of the problem's events"]
    faults = faults_in(_as_asked(states[len(steps) - 1][1], fields, sent), fields)
    for (name, state), step in zip(states, steps[:-1], strict=False):
        if isinstance(step, dict) and step.get("status") in (Status.SOLVED, Status.OPTIMAL):
            found = faults_in(_as_asked(state, step, sent), step)
            faults += [f"after {quoted(name)}: {fault}" for fault in found]
    return faults


def _faults_in_list(scenario: Scenario, fields: Mapping[str, Any]) -> list[str]:
    entries, numbers, faults = fields["solutions"], dict[str, int](), []
    if not (isinstance(entries, list) and entries and all(isinstance(e, dict) for e in entries)):
        return ["'solutions' is not a list of answers"]
    if fields.get("count") != len(entries):
        faults.append(f"the count is {len(entries)}, not {quoted(fields.get('count'))}")
    scenario = _as_asked(scenario, {}, None)
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry.get("assignment"), dict):
            faults.append(f"solution {number} has no assignment")
            continue
        faults += [f"solution {number}: {fault}" for fault in faults_in(scenario, entry)]
        first = numbers.setdefault(identity_of(entry["assignment"], entry.get("solution")), number)
        if first != number:
            faults.append(f"solution {number} repeats solution {first}")
    return faults


def identity_of(assignment: Mapping[str, object], solution: object) -> str:
    """It differs for any two answers. Some kinds say more in the `solution`, such as the rooms."""
    return json.dumps([assignment, solution], sort_keys=True)


def _as_asked(scenario: Scenario, fields: Mapping[str, Any], sent: object) -> Scenario:
    """The problem with its private files, and with the options that the result shows."""
    if "left_out" in fields:
        scenario = scenario.partial()
    if "previous" in fields:
        scenario = scenario.near(fields["previous"])
    return scenario.following(None, sent).with_private_files()


def faults_in(scenario: Scenario, fields: Mapping[str, Any]) -> list[str]:
    """What is wrong with one answer to exactly this scenario."""
    assignment, solution = fields.get("assignment", {}), fields.get("solution")
    if faults := scenario.violations(assignment, solution):
        return faults
    if "left_out" in fields and (
        faults := misnamed("'left_out'", fields["left_out"], scenario.left_out(assignment))
    ):
        return faults
    if "decisions" in fields and (
        faults := scenario.misstated_decisions(assignment, fields["decisions"])
    ):
        return faults
    true, stated = scenario.objective(assignment, solution), fields.get("objective")
    optional = scenario.optional_goals
    if stated is None or _is_same(_without_zeros(stated, optional), _without_zeros(true, optional)):
        return []
    return [f"the objective is {quoted(true)}, not {quoted(stated)}"]


def _without_zeros(objective: object, optional: Collection[str]) -> object:
    if not (optional and objective and isinstance(objective, Mapping)):
        return objective
    return {k: cost for k, cost in objective.items() if k not in optional or cost != 0} or None


def _is_same(stated: object, true: object) -> bool:
    if isinstance(stated, float) and isinstance(true, int | float):
        return math.isclose(stated, true, rel_tol=1e-9, abs_tol=1e-9)
    return stated == true


def read_results(paths: Sequence[Path], may_be_list: bool = False) -> dict[str, Any]:
    """One result's JSON object. A convener's may be followed by agents', with private values."""
    merged: dict[str, Any] = {"assignment": {}}
    for path in paths:
        fields = read_versioned(path, RESULT_VERSION, RESULT_SIZE_LIMIT)
        if (status := fields.get("status")) not in (Status.SOLVED, Status.OPTIMAL):
            raise InputError(f"{path}: has status {quoted(status)}, so it holds no answer")
        if "solutions" in fields:
            if may_be_list and len(paths) == 1:
                return fields
            raise InputError(f"{path}: holds a list of solutions, where one answer is needed")
        if not isinstance(fields.get("assignment"), dict):
            raise InputError(f"{path}: 'assignment' must be an object")
        for name, value in fields.pop("assignment").items():
            if repr(merged["assignment"].setdefault(name, value)) != repr(value):
                raise InputError(f"{path}: {quoted(name)} differs from the earlier result's")
        merged = fields | merged
    return merged
