"""Turns a swarm's outcome into what a convener, a party or the whole problem's holder sees."""

import json
import time
from collections.abc import Sequence
from dataclasses import replace

from accord.core.errors import BAD_DATA_ERRORS, RunError
from accord.core.outcome import Mark, Outcome, Status
from accord.core.primitives.atoms import Values
from accord.core.solver.subproblem import PIN
from accord.core.wording import abridged, printable
from accord.scenarios.results.result import Result, data_of
from accord.scenarios.results.verifying import faults_in
from accord.scenarios.scenario import AgentInput, Answer, PublicView, Scenario

_MOST_NAMED = 20


class _NoView(PublicView):
    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        return Answer.unsolved(conflict, "These conflict:", list(map(printable, conflict)))


def public_result(public_view: PublicView, outcome: Outcome, seconds: float) -> Result:
    """The result as a convener can tell it."""
    try:
        return _result(public_view, public_view, outcome, seconds)
    except BAD_DATA_ERRORS as error:
        raise RunError(f"what the agents report does not fit the problem: {error!r}") from error


def unanswered(outcome: Outcome, seconds: float) -> Result:
    """The result of a run without an answer, when there is no time to consult the problem."""
    public_view = _NoView(agents=())
    return _result(public_view, public_view, outcome, seconds)


def own_answer(agent_input: AgentInput, values: Values) -> Answer:
    """One party's share of the answer that a convener has declared."""
    try:
        return agent_input.present(values)
    except BAD_DATA_ERRORS as error:
        raise RunError(f"the convener's answer does not fit the problem: {error!r}") from error


def checked_result(
    scenario: Scenario, outcome: Outcome, seconds: float, previous: object = None
) -> Result:
    """The result for whoever holds the whole problem. No answer is given out unchecked.

    `previous` is the solution that the scenario stays near, without which its objective could not
    be checked later.
    """
    result = replace(
        _result(scenario, scenario.public_view(), outcome, seconds), _previous=previous
    )
    if result.status.has_answer:
        _require_valid(scenario, result)
    return replace(result, _inputs=scenario.files, _audits=outcome.audits, _scenario=scenario)


def listed_result(
    scenario: Scenario, public_view: PublicView, outcome: Outcome, seconds: float
) -> Result:
    """One checked solution of a list. The agents knew no costs, so the checker works them out."""
    result = _result(scenario, public_view, outcome, seconds)
    _require_valid(scenario, result)
    objective = scenario.objective(result.assignment, result.solution)
    return replace(result, objective=objective, _inputs=scenario.files, _scenario=scenario)


def _require_valid(scenario: Scenario, result: Result) -> None:
    if faults := faults_in(scenario, json.loads(json.dumps(data_of(result)))):
        raise RunError(f"the agents' answer failed its check, so it is withheld: {faults[0]}")


def _result(
    presenter: Scenario | PublicView, public_view: PublicView, outcome: Outcome, seconds: float
) -> Result:
    began = time.monotonic() - seconds
    history = [
        _entry(public_view, outcome, mark, began) for mark in outcome.history if outcome.costs
    ]
    outcome = public_view.qualified(outcome)
    subjects = [subject for subject in outcome.conflict if not subject.startswith(PIN)]
    pins = [f"the pin on {s.removeprefix(PIN)}" for s in outcome.conflict if s.startswith(PIN)]
    answer = presenter.present(outcome.values, subjects)
    lines = [answer.text]
    if outcome.status == Status.INFEASIBLE:
        lines = ["There is no solution.", *lines]
        if pins:
            lines.append(f"This is given {printable(', '.join(pins))}.")
    elif outcome.status == Status.UNKNOWN:
        lines = ["No answer was found." if outcome.reason else "No answer was found in time."]
        if outcome.absent:
            lines.append(f"Not answering: {printable(abridged(outcome.absent, _MOST_NAMED))}")
    elif presenter is public_view and not (answer.text or answer.left_out):
        lines = ["The answer has no public part. Each agent prints its own share."]
    answered = outcome.status.has_answer
    return Result(
        status=outcome.status,
        assignment=answer.assignment if answered else {},
        solution=answer.solution if answered else None,
        objective=public_view.score(outcome.costs) if outcome.costs else None,
        bound=public_view.score(outcome.bounds) if outcome.costs else None,
        history=history if outcome.costs else (),
        conflict=(*answer.conflict, *pins),
        conflict_is_minimal=outcome.minimal,
        absent=outcome.absent,
        reason=outcome.reason or None,
        unconfirmed=outcome.unconfirmed,
        left_out=answer.left_out if answered else None,
        decisions=answer.decisions if outcome.status == Status.OPTIMAL else None,
        disclosed=outcome.disclosed,
        climbed=outcome.climbed,
        stats={**outcome.effort, "wall_s": round(seconds, 3)},
        _text="\n".join(filter(None, lines)),
        _progress_lines=answer.progress_lines,
        _accounts=outcome.accounts,
        _public_view=public_view,
        _picture_data=answer.picture_data,
        _exporter=public_view.exporter(),
    )


def _entry(
    public_view: PublicView, outcome: Outcome, mark: Mark, began: float
) -> dict[str, object]:
    then = public_view.qualified(replace(outcome, costs=mark.costs, bounds=mark.bounds))
    return {
        "seconds": round(max(mark.time - began, 0), 3),
        "objective": public_view.score(then.costs),
        "bound": public_view.score(then.bounds),
    }
