"""Building and loading problems."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path

from accord._numbers import plain
from accord.core.algorithms.timelines.timeline import Evolution, Timeline
from accord.core.errors import InputError
from accord.core.model.amounts import Number
from accord.core.model.goals import Sharing
from accord.core.model.model import Model
from accord.core.model.soft import Key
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

    def minimize(
        self,
        expression: str | None = None,
        *,
        agent: Agent | str | None = None,
        aggregate: Sharing = "sum",
    ) -> None:
        """Seek the least total of the expression and the agents' costs, less their utilities.

        Only `agent` learns the expression: by default, the owner of its first variable. With
        `aggregate="worst-agent"`, the highest of the agents' own totals counts instead of their
        sum. This replaces any earlier `minimize` or `maximize`.
        """
        self._model().set_goal("min", aggregate, expression, _name_of(agent))

    def maximize(
        self,
        expression: str | None = None,
        *,
        agent: Agent | str | None = None,
        aggregate: Sharing = "sum",
    ) -> None:
        """Like `minimize`, for the greatest total of the expression and utilities, less costs."""
        self._model().set_goal("max", aggregate, expression, _name_of(agent))

    def use_scale(self, degrees: Sequence[str], *, leximin: bool = False) -> None:
        """Make the problem fuzzy: satisfy the least satisfied constraint as well as can be.

        The degrees come worst first, and the first is a violation. With `leximin`, seek the fewest
        constraints at the lowest degree, then at the next, and so on.
        """
        self._model().set_scale(degrees, leximin)

    def retract(self, name: str) -> None:
        """Remove the constraint, preference, cost or utility of this name."""
        self._model().retract(name)

    def remove_agent(self, name: str) -> None:
        """Drop an agent and all that it added. No other may still mention its variables."""
        self._model().remove_agent(name)

    def _model(self) -> Model:
        if not isinstance(self._scenario, ConstraintsScenario):
            raise InputError("only a problem of kind 'constraints' can be extended in Python")
        return self._scenario.model


class Agent:
    """One party of a problem. Get one from `Problem.agent`."""

    def __init__(self, model: Model, name: str) -> None:
        self._model = model
        self.name = name

    def variable(self, name: str, values: Iterable[int] | Iterable[str]) -> str:
        """Declare a variable over a range, integers or symbols, and return its name.

        It stays private unless another agent's constraint mentions it.
        """
        self._model.add_variable(self.name, name, values)
        return name

    def length(self, name: str, *, least: int = 0, most: int | None = None) -> str:
        """Declare a variable that counts the steps of timelines, and return its name."""
        self._model.add_length(self.name, name, plain(least), plain(most))
        return name

    def timeline(
        self,
        name: str,
        values: Iterable[int] | Iterable[str],
        *,
        length: str,
        time: str | None = None,
        evolution: Evolution = "constant",
    ) -> str:
        """Declare a list of `length` variables over these values, and return its name.

        `time` is the timeline that says when each step happens. The `evolution`, "constant",
        "linear" or "discrete", is what `val` and `valb` find between the steps.
        """
        self._model.add_timeline(self.name, name, values, Timeline(length, time, evolution))
        return name

    def require(self, expression: str, *, name: str | None = None) -> None:
        """Add a constraint such as `"x + y == 7"`, over any variables declared so far."""
        self._model.require(self.name, expression, name)

    def require_table(
        self,
        variables: Sequence[str],
        rows: Iterable[Sequence[int | str]],
        *,
        allowed: bool = True,
        name: str | None = None,
    ) -> None:
        """Require the variables to match one of the rows or, with `allowed=False`, none."""
        self._model.require_table(self.name, variables, rows, allowed, name)

    def require_predicate(
        self, variables: Sequence[str], function: Callable[..., object], *, name: str | None = None
    ) -> None:
        """Require that `function`, given the variables' values in order, returns a true value.

        It runs in the agent's process, many times, and must give the same answer each time.
        """
        self._model.require_predicate(self.name, variables, function, name)

    def prefer(
        self,
        expression: str,
        *,
        weight: Number | None = None,
        priority: str | None = None,
        name: str | None = None,
    ) -> None:
        """Add a constraint that may be broken, at a cost of `weight`, which is 1 by default.

        In a problem with a scale it has a `priority` instead, which is one of the degrees.
        """
        self._model.prefer(self.name, expression, weight, priority, name)

    def prefer_table(
        self,
        variables: Sequence[str],
        degrees: Mapping[Key, str],
        *,
        default: str | None = None,
        priority: str | None = None,
        name: str | None = None,
    ) -> None:
        """Give rows of values a degree on the scale. The others get `default`, or the worst."""
        self._model.prefer_table(self.name, variables, degrees, default, priority, name)

    def cost(self, expression: str, *, factor: Number = 1, name: str | None = None) -> None:
        """Add an amount to minimise: `factor` times the value of the expression."""
        self._model.add_cost(self.name, expression, name, factor, "min")

    def cost_table(
        self,
        variables: Sequence[str],
        costs: Mapping[Key, Number],
        *,
        default: Number = 0,
        name: str | None = None,
    ) -> None:
        """Give rows of values a cost. A row is a tuple or, for one variable, its value.

        A cost of `math.inf` forbids its row.
        """
        self._model.add_cost_table(self.name, variables, costs, default, name, "min")

    def utility(self, expression: str, *, factor: Number = 1, name: str | None = None) -> None:
        """Like `cost`, for an amount to maximise."""
        self._model.add_cost(self.name, expression, name, factor, "max")

    def utility_table(
        self,
        variables: Sequence[str],
        utilities: Mapping[Key, Number],
        *,
        default: Number = 0,
        name: str | None = None,
    ) -> None:
        """Like `cost_table`, for amounts to maximise."""
        self._model.add_cost_table(self.name, variables, utilities, default, name, "max")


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
        instance=plain(instance),
        colors=plain(colors),
        agents=plain(agents),
        encoding=encoding,
        agent_types=agent_types if isinstance(agent_types, str | None) else ",".join(agent_types),
        model=model,
    )
    problem = Problem()
    problem._scenario = loading.load([Path(path) for path in paths], options)
    return problem


def _name_of(agent: Agent | str | None) -> str | None:
    return agent.name if isinstance(agent, Agent) else agent
