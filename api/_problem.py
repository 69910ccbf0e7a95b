"""Building and loading problems."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from accord._agent import Agent, array_in, variable_in
from accord._arguments import as_text
from accord._numbers import whole
from accord._operators import Operand
from accord.core.errors import InputError
from accord.core.model.goals import Sense, Sharing
from accord.core.model.model import Model
from accord.core.model.variables import is_collection
from accord.core.wording import quoted, suggestion
from accord.scenarios import loading
from accord.scenarios.kinds.constraints.scenario import ConstraintsScenario
from accord.scenarios.scenario import Options, Scenario


class Problem:
    """Agents, the variables that they own, and the constraints that they hold."""

    def __init__(self) -> None:
        self._scenario: Scenario = ConstraintsScenario(Model(rounds=True))

    def agent(self, name: str) -> Agent:
        """The agent of this name, which is added if it is new."""
        model = self._model()
        if name not in model.agents:
            model.add_agent(name)
        return Agent(model, name)

    def __repr__(self) -> str:
        if not isinstance(self._scenario, ConstraintsScenario):
            return f"<Problem from {', '.join(map(str, self._scenario.files[:1]))}>"
        model = self._scenario.model
        counts = len(model.agents), len(model.owners), sum(map(len, model.statements.values()))
        return "<Problem: agents {:,}, variables {:,}, constraints and costs {:,}>".format(*counts)

    def __getitem__(self, name: str) -> Any:
        """The variable or the array of this name, as `var` or `array` would have returned it."""
        model = self._model()
        if not isinstance(name, str) or name not in model.declarations:
            hint = suggestion(str(name), model.declarations)
            raise InputError(f"there is no variable or array named {quoted(name)}{hint}")
        is_array = model.declarations[name].shape is not None
        return array_in(model, name) if is_array else variable_in(model, name)

    def minimize(
        self,
        expression: Operand = None,
        *,
        agent: Agent | str | None = None,
        aggregate: Sharing = "sum",
    ) -> None:
        """Seek the least total of the expression and the agents' costs, less their utilities.

        Only `agent` learns the expression: by default, the owner of its first variable. With
        `aggregate="worst-agent"`, the highest of the agents' own totals counts instead of their
        sum. This replaces any earlier `minimize` or `maximize`.
        """
        self._set_goal("min", aggregate, expression, agent)

    def maximize(
        self,
        expression: Operand = None,
        *,
        agent: Agent | str | None = None,
        aggregate: Sharing = "sum",
    ) -> None:
        """Like `minimize`, for the greatest total of the expression and utilities, less costs."""
        self._set_goal("max", aggregate, expression, agent)

    def use_scale(self, degrees: Sequence[str], *, leximin: bool = False) -> None:
        """Make the problem fuzzy: satisfy the least satisfied constraint as well as can be.

        The degrees come worst first, and the first is a violation. With `leximin`, seek the fewest
        constraints at the lowest degree, then at the next, and so on.
        """
        self._model().set_scale(degrees, leximin)

    def order(self, *decisions: str | Iterable[str]) -> None:
        """Prefer each of these decisions to the next. A list stands for several, in no order.

        Calls add up, and whatever they do not order stays unordered. A cycle is refused.
        """
        self._model().ranking.add_chain(list(map(_rank, decisions)))

    def retract(self, name: str) -> None:
        """Remove the constraint, preference, cost, utility or decision of this name."""
        self._model().retract(name)

    def remove_agent(self, name: str) -> None:
        """Drop an agent and all that it added. No other may still mention its variables."""
        self._model().remove_agent(name)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a YAML or JSON file, as the suffix says, which `load` and the commands read.

        It holds every agent's data. A problem with a predicate cannot be saved.
        """
        from accord.scenarios.kinds.constraints.writer import save

        if not isinstance(self._scenario, ConstraintsScenario) or self._scenario.events:
            raise InputError(
                f"cannot write {path}: only a problem of kind 'constraints' without events can be"
                " saved; copy the files that it came from"
            )
        save(self._scenario.model, Path(path))

    def _set_goal(
        self, sense: Sense, aggregate: Sharing, expression: Operand, agent: Agent | str | None
    ) -> None:
        holder = agent.name if isinstance(agent, Agent) else agent
        if expression is None:
            self._model().set_goal(sense, aggregate, None, holder)
            return
        with as_text(expression) as text:
            self._model().set_goal(sense, aggregate, text, holder)

    def _model(self) -> Model:
        if not isinstance(self._scenario, ConstraintsScenario):
            raise InputError("only a problem of kind 'constraints' can be extended in Python")
        return self._scenario.model


def _rank(decisions: Any) -> list[str]:
    rank = list(decisions) if is_collection(decisions) else [decisions]
    for each in rank:
        if not isinstance(each, str):
            raise InputError(
                f"an order takes the names that `agent.decision` returns, not {quoted(str(each))}"
            )
    return rank


def load(
    *paths: str | PathLike[str],
    format: str | None = None,
    instance: int | None = None,
    colors: int | None = None,
    agents: int | None = None,
    encoding: str | None = None,
    agent_types: str | Sequence[str] | None = None,
    model: str | None = None,
) -> Problem:
    """Read a problem, as `accord solve` does with the options of the same names."""
    options = Options(
        format=format,
        instance=whole("instance", instance),
        colors=whole("colors", colors),
        agents=whole("agents", agents),
        encoding=encoding,
        agent_types=agent_types if isinstance(agent_types, str | None) else ",".join(agent_types),
        model=model,
    )
    problem = Problem()
    problem._scenario = loading.load([Path(path) for path in paths], options)
    return problem
