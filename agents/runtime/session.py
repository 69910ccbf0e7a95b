"""Solves a problem and then its later states on one swarm, for `accord solve` and for the API."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from accord.agents.runtime.hosts.fork_server import ForkServer
from accord.agents.runtime.launcher import Swarm, SwarmConfig
from accord.agents.runtime.pins import PinnedInput, stamps_of
from accord.agents.runtime.run_control import GracePeriod, OutOfTimeError, RunControl
from accord.broker.messages import Notice
from accord.core.choices import is_scenario_algorithm
from accord.core.errors import InputError
from accord.core.outcome import Outcome, Status
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.subproblem import AgentInput as AnyInput
from accord.core.wording import quoted, suggestion
from accord.scenarios.results.outcomes import (
    checked_result,
    public_result,
    unanswered,
)
from accord.scenarios.results.previous import PreviousAnswer
from accord.scenarios.results.result import Result
from accord.scenarios.scenario import AgentInput, PublicView, Scenario, Solved

Pins = Mapping[str, object]
"""Maps a variable to a value in the user's terms, or to None for the value that it last had."""

# Explaining all that a partial answer leaves out may take as long as this many explanations. At
# most this fraction of the time is reserved for it.
_EXPLANATIONS, _EXPLAINING_FRACTION = 3, 1 / 4

# How long to look for a whole answer before a partial one: a fraction of the time, and a cap.
_WHOLE_FRACTION, _WHOLE_SECONDS = 1 / 3, 20.0

# How far past the time limit the check of an answer may go: so many seconds, or a fraction of the
# limit if that is more, so that the answer of a long search is not lost.
_CHECKING_SECONDS, _CHECKING_FRACTION = 2.25, 1 / 10

_NOT_STARTED = "The run ended before the problem was ready for the agents."


class _Prepared(NamedTuple):
    """A problem as the swarm takes it. `previous` is the solution that it must stay near."""

    scenario: Scenario
    previous: object
    pins: Pins
    as_of: float
    agent_inputs: Sequence[AnyInput]
    public_view: PublicView
    notice: Notice | None
    values: Values
    previous_by_agent: Mapping[str, Values] | None
    dispensable: Sequence[str]


class SwarmSession:
    """Solves problems in turn on one swarm, which lives until `stack` closes.

    Each search starts from the last answer. If the session is given a `previous` answer, each new
    one also stays as near to the last as its kind of problem allows. If it `shows_bounds`, it also
    calls `on_better` when only the bound is better.
    """

    def __init__(
        self,
        config: SwarmConfig,
        stack: contextlib.AsyncExitStack,
        partial: bool = False,
        previous: PreviousAnswer | None = None,
        fork_server: ForkServer | None = None,
        shows_bounds: bool = False,
    ) -> None:
        self._shows_bounds = shows_bounds
        self._swarm = Swarm(config, stack, fork_server)
        self._config = config
        self._is_watched = config.broker is not None
        self._is_partial, self._stays_near = partial, previous is not None
        self.last = previous or PreviousAnswer()

    async def solve(
        self,
        scenario: Scenario,
        pins: Pins,
        control: RunControl,
        on_better: Callable[[Result], None] | None,
        final: bool,
    ) -> Result:
        began, last = time.monotonic(), self.last
        try:
            problem = await control.call(lambda: self._prepare(scenario, pins))
        except OutOfTimeError:
            return unanswered(
                Outcome(Status.UNKNOWN, reason=_NOT_STARTED), time.monotonic() - began
            )

        shown: Outcome | None = None

        def show(outcome: Outcome) -> None:
            nonlocal shown
            is_same = shown and (shown.values, shown.costs) == (outcome.values, outcome.costs)
            shown = outcome
            if on_better and (self._shows_bounds or not is_same):
                on_better(public_result(problem.public_view, outcome, time.monotonic() - began))

        outcome = await self._search(problem, control, on_better and show, final)
        if pooled := problem.scenario.pooled:  # An audit of the one agent would understate that.
            outcome = replace(outcome, climbed=dict.fromkeys(pooled, "constraints"), audits={})

        def check() -> tuple[Result, PreviousAnswer]:
            seconds = time.monotonic() - began
            result = checked_result(problem.scenario, outcome, seconds, problem.previous)
            result = last.changed_to(result, problem.public_view)
            return result, PreviousAnswer.of(result) if result.status.has_answer else last

        seconds = max(_CHECKING_SECONDS, _CHECKING_FRACTION * control.timeout)
        try:
            result, self.last = await control.call(check, GracePeriod(seconds, math.inf))
        except OutOfTimeError:
            if outcome.status.has_answer:
                outcome = outcome.withheld("The time ran out before the answer was checked.")
            return unanswered(outcome, time.monotonic() - began)
        if result.left_out:
            reasons = await self._reasons(problem, control)
            stats = {**result.stats, "wall_s": round(time.monotonic() - began, 3)}
            result = replace(result, left_out={**result.left_out, **reasons}, stats=stats)
        return result

    def _prepare(self, scenario: Scenario, pins: Pins) -> _Prepared:
        last, files = self.last, scenario.files
        if is_scenario_algorithm(algorithm := self._config.algorithm):
            scenario = scenario.for_algorithm(algorithm, self._config.settings.disclose)
        asked = scenario.partial() if self._is_partial else scenario
        scenario = asked.near(last.solution) if self._stays_near or asked.is_under_way else asked
        previous = None if scenario is asked else last.solution
        scenario = scenario.following(last.solution, last.sent).with_files(files)
        pins, as_of = resolved_pins(pins, last.assignment), time.time()
        agent_inputs, public_view = scenario.agent_inputs(), scenario.public_view()
        values = scenario.start_values(last.assignment, last.solution) if last.assignment else {}
        values = {name: value for name, value in values.items() if abs(value) <= INTEGER_LIMIT}
        previous_by_agent = None
        if last.assignment:
            earlier = Solved(last.assignment, last.solution)
            previous_by_agent = scenario.own_start_values(agent_inputs, earlier)
        return _Prepared(
            scenario,
            previous,
            pins,
            as_of,
            with_pins(agent_inputs, pins, as_of),
            public_view,
            Notice.fitting(public_view.to_json()) if self._is_watched else None,
            values,
            previous_by_agent,
            scenario.left_out(()),
        )

    async def _search(
        self,
        problem: _Prepared,
        control: RunControl,
        on_better: Callable[[Outcome], None] | None,
        final: bool,
    ) -> Outcome:
        values, improve_until = problem.values, control.improve_until
        if problem.dispensable:
            end = min(improve_until, control.deadline)
            left = max(end - time.monotonic(), 0.0)
            reserve = min(_EXPLANATIONS * self._config.explain, _EXPLAINING_FRACTION * left)
            improve_until = end - reserve if end < math.inf else end
            # A search that may leave things out does so too readily to find a whole answer soon.
            seconds = min(_WHOLE_FRACTION * left, _WHOLE_SECONDS)
            with contextlib.suppress(OutOfTimeError):
                _, whole = await self._follow_up(
                    problem, problem.dispensable, values, control, seconds
                )
                values = {**values, **whole.values}
        control = replace(
            control.with_default_patience(problem.public_view.default_patience()),
            on_better=on_better,
            improve_until=improve_until,
        )
        final = final and not problem.dispensable  # follow-ups may need the agents
        return await self._swarm.ask(
            problem.agent_inputs,
            control,
            values,
            problem.notice,
            final,
            problem.previous_by_agent,
            problem.public_view.order(),
        )

    async def _reasons(self, problem: _Prepared, control: RunControl) -> dict[str, str]:
        """Explain each thing that the last answer leaves out, while the time for that lasts."""
        reasons, scenario, held = {}, problem.scenario, self.last.assignment
        end = time.monotonic() + _EXPLANATIONS * self._config.explain
        end = min(end, control.improve_until)
        with contextlib.suppress(OutOfTimeError):
            values = await control.call(lambda: scenario.start_values(held, self.last.solution))
            for name in scenario.left_out(held):
                if (seconds := min(self._config.explain, end - time.monotonic())) <= 0:
                    break
                trial, outcome = await self._follow_up(
                    problem, [*held, name], values, control, seconds
                )
                if outcome.status == Status.INFEASIBLE:
                    conflict = public_result(trial.public_view(), outcome, seconds).conflict
                    reasons[name] = trial.why_left_out(name, conflict)
                elif outcome.status.has_answer:
                    reasons[name] = "It would fit: the search stopped early. Give it more time."
        return reasons

    async def _follow_up(
        self,
        problem: _Prepared,
        names: Collection[str],
        values: Values,
        control: RunControl,
        seconds: float,
    ) -> tuple[Scenario, Outcome]:
        """Spend these seconds on the problem that requires just these names."""
        trial = await control.call(lambda: problem.scenario.follow_up(names))
        agent_inputs = await control.call(
            lambda: with_pins(trial.agent_inputs(), problem.pins, problem.as_of)
        )
        budget = RunControl(
            control.timeout,
            interrupt=control.interrupt,
            began=control.began,
            search_until=time.monotonic() + seconds,
        )
        return trial, await self._swarm.ask(agent_inputs, budget, values, None, final=False)

    async def solve_with_events(
        self,
        scenario: Scenario,
        pins: Pins,
        control: RunControl,
        on_better: Callable[[Result], None] | None,
    ) -> Result:
        """Solve the problem, and again after each of its scripted events. The swarm then ends.

        A step has an equal part of the time that is left, and more only while it is undecided.
        """
        states = [("start", scenario, pins)]
        states += [
            (event.name, event.scenario, {**pins, **event.pins}) for event in scenario.events
        ]
        steps, before = [], self.last
        for number, (name, state, pinned) in enumerate(states):
            to_go = len(states) - number
            end = time.monotonic() + control.seconds_left / to_go
            step_control = replace(control, improve_until=end)
            result = await self.solve(state, pinned, step_control, on_better, final=to_go == 1)
            steps.append((name, result))
            if control.interrupt.is_set():
                break
        # Nobody was sent the answers in between.
        return replace(before.updated_by(result), steps=steps) if scenario.events else result


def resolved_pins(pins: Pins, last: Mapping[str, object]) -> dict[str, object]:
    """Replace each None by the value that the variable has in the `last` answer."""
    for name, value in pins.items():
        if value is None and name not in last:
            cause = f"the last answer has no such variable{suggestion(name, last)}"
            raise InputError(
                f"cannot pin {quoted(name)}: {cause if last else 'there is no answer yet'}"
            )
    return {name: last[name] if value is None else value for name, value in pins.items()}


def with_pins(
    agent_inputs: Iterable[AgentInput], pins: Mapping[str, object], as_of: float = 0.0
) -> Sequence[AnyInput]:
    """Give each input the pins on its own variables, and what tells when its own data changes."""
    agent_inputs = [each.refreshed(as_of) for each in agent_inputs]
    coded = [(each.unbiased(), each.encode(pins)) if pins else (each, {}) for each in agent_inputs]
    for name in pins.keys() - {name for _, values in coded for name in values}:
        if not any(each.declared_domains() for each, _ in coded):
            raise InputError(f"cannot pin {quoted(name)}: this kind of problem takes no pins")
        known = dict.fromkeys(held for each, _ in coded for held in each.declared_domains())
        hint = suggestion(name, known)
        cause = "no such value" if name in known else f"no such variable, or no such value{hint}"
        raise InputError(f"cannot pin {quoted(name)} at {quoted(pins[name])}: {cause}")
    return [
        PinnedInput(each, values, stamps_of(map(Path, each.own_files)))
        if values or each.own_files
        else each
        for each, values in coded
    ]
