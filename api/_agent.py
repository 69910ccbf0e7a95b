"""One party of a problem, as a script states its variables, constraints and costs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from accord._arguments import as_text, names_of, text_of
from accord._expressions import Array, Variable, array_of, flattened, is_array, variable
from accord._functions import all_of
from accord._numbers import plain
from accord._operators import Operand
from accord._phrases import Sort
from accord.core.algorithms.timelines.timeline import Evolution, Timeline
from accord.core.expressions.arrays import item_names
from accord.core.model.amounts import Number
from accord.core.model.model import Model
from accord.core.model.soft import Key
from accord.core.primitives.domain import Domain

Variables = Iterable[Variable | str]


class Agent:
    """One party of a problem. Get one from `Problem.agent`."""

    def __init__(self, model: Model, name: str) -> None:
        self._model = model
        self.name = name

    def __repr__(self) -> str:
        return f"<Agent {self.name!r}>"

    def var(self, name: str, values: Iterable[int] | Iterable[str]) -> Variable:
        """Declare a variable over a range, integers or symbols.

        It stays private unless another agent's constraint mentions it.
        """
        self._model.add_variable(self.name, name, values)
        return variable_in(self._model, name)

    def array(
        self, name: str, shape: int | Sequence[int], values: Iterable[int] | Iterable[str]
    ) -> Array:
        """Declare variables that all take these values, and are named like `x[3]` or `x[0,1]`.

        Each stays private unless another agent's constraint mentions it.
        """
        self._model.add_variable(self.name, name, values, () if shape is None else shape)
        return array_in(self._model, name)

    def variable(self, name: str, values: Iterable[int] | Iterable[str]) -> str:
        """Like `var`, but it returns only the name, for expressions that are written as text."""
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

    def require(self, expression: Operand, *, name: str | None = None) -> None:
        """Add a constraint such as `x + y == 7`, or the same as text.

        An array or a list adds one constraint for each item or, with a `name`, one of them all.
        """
        if is_array(expression):
            texts = list(map(text_of, items := list(flattened(expression))))
            if name is None:
                self._model.require_each(self.name, texts)
                return
            expression = all_of(items)
        with as_text(expression) as text:
            self._model.require(self.name, text, name)

    def require_table(
        self,
        variables: Variables,
        rows: Iterable[Sequence[int | str]],
        *,
        allowed: bool = True,
        name: str | None = None,
    ) -> None:
        """Require the variables to match one of the rows or, with `allowed=False`, none."""
        self._model.require_table(self.name, names_of(variables), rows, allowed, name)

    def require_predicate(
        self, variables: Variables, function: Callable[..., object], *, name: str | None = None
    ) -> None:
        """Require that `function`, given the variables' values in order, returns a true value.

        It runs in the agent's process, many times, and must give the same answer each time.
        """
        self._model.require_predicate(self.name, names_of(variables), function, name)

    def prefer(
        self,
        expression: Operand,
        *,
        weight: Number | None = None,
        priority: str | None = None,
        name: str | None = None,
    ) -> None:
        """Add a constraint that may be broken, at a cost of `weight`, which is 1 by default.

        In a problem with a scale it has a `priority` instead, which is one of the degrees.
        """
        with as_text(expression) as text:
            self._model.prefer(self.name, text, weight, priority, name)

    def prefer_table(
        self,
        variables: Variables,
        degrees: Mapping[Key, str],
        *,
        default: str | None = None,
        priority: str | None = None,
        name: str | None = None,
    ) -> None:
        """Give rows of values a degree on the scale. The others get `default`, or the worst."""
        self._model.prefer_table(self.name, names_of(variables), degrees, default, priority, name)

    def decision(self, expression: Operand, *, name: str | None = None) -> str:
        """Add a condition that an answer keeps unless decisions that are no worse rule it out.

        Returns its name, for `Problem.order`. By default that is the agent's name and the text.
        """
        with as_text(expression) as text:
            return self._model.add_decision(self.name, text, name)

    def cost(self, expression: Operand, *, factor: Number = 1, name: str | None = None) -> None:
        """Add an amount to minimise: `factor` times the value of the expression."""
        with as_text(expression) as text:
            self._model.add_cost(self.name, text, name, factor, "min")

    def cost_table(
        self,
        variables: Variables,
        costs: Mapping[Key, Number],
        *,
        default: Number = 0,
        name: str | None = None,
    ) -> None:
        """Give rows of values a cost. A row is a tuple or, for one variable, its value.

        A cost of `math.inf` forbids its row.
        """
        self._model.add_cost_table(self.name, names_of(variables), costs, default, name, "min")

    def utility(self, expression: Operand, *, factor: Number = 1, name: str | None = None) -> None:
        """Like `cost`, for an amount to maximise."""
        with as_text(expression) as text:
            self._model.add_cost(self.name, text, name, factor, "max")

    def utility_table(
        self,
        variables: Variables,
        utilities: Mapping[Key, Number],
        *,
        default: Number = 0,
        name: str | None = None,
    ) -> None:
        """Like `cost_table`, for amounts to maximise."""
        self._model.add_cost_table(self.name, names_of(variables), utilities, default, name, "max")


def variable_in(model: Model, name: str) -> Variable:
    return variable(name, _sort(model.declarations[name].values))


def array_in(model: Model, name: str) -> Array:
    _, values, shape = model.declarations[name]
    assert shape is not None
    sort = _sort(values)
    return array_of((variable(each, sort) for each in item_names(name, shape)), shape)


def _sort(values: Domain | list[str]) -> Sort:
    if not isinstance(values, Domain):
        return "symbol"
    return "condition" if values.min >= 0 and values.max <= 1 else "number"
