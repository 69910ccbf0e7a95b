"""The constraints and costs that each agent of a model has stated, with their subjects."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial, reduce
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.expressions.formula import Formula
from accord.core.model.amounts import Exact, Extent, Number, power_of_ten
from accord.core.model.decisions import Ranking
from accord.core.model.goals import Soft, Weighted, rounding_error
from accord.core.model.variables import check_text
from accord.core.primitives.constraints import Constraint
from accord.core.solver.subproblem import Rule
from accord.core.wording import suggestion


class Written(NamedTuple):
    """An expression as the user gave it, and the factor of a cost."""

    expression: str
    factor: Number = 1


class Statement(NamedTuple):
    """One constraint, cost or decision. A fuzzy constraint may be both a rule and soft."""

    name: str | None
    label: str
    rule: Rule | None
    soft: Soft | None
    written: Written | None = None
    decision: Formula | None = None

    @property
    def scope(self) -> tuple[str, ...]:
        if part := self.soft or self.decision:
            return part.scope
        return self.rule.constraint.scope if self.rule else ()


class Statements:
    """All agents' statements. A call that raises changes nothing. No subject is used twice."""

    def __init__(self, rounds: bool) -> None:
        self._rounds = rounds
        self.by_agent: dict[str, list[Statement]] = {}
        self.labels: dict[str, str] = {}
        """What the user calls each subject."""
        self.extent = Extent()
        """The extent of all the amounts together."""
        self.fixed_unit: Exact = 0
        """If it is not 0, every amount must be a multiple of it."""
        self._names: set[str] = set()
        self._subject_counts: Counter[str] = Counter()
        self.objective: Statement | None = None
        self.ranking = Ranking()

    def __iter__(self) -> Iterator[Statement]:
        return (each for own in self.by_agent.values() for each in own)

    def softs(self) -> list[Soft]:
        return [each.soft for each in self if each.soft]

    def slack(self) -> int:
        """A bound, in units, on what rounding the amounts can change."""
        unit = self.extent.unit
        errors = (rounding_error(soft, unit) for soft in self.softs() if isinstance(soft, Weighted))
        return power_of_ten(sum(errors) / unit)

    def fix_unit(self, unit: Exact) -> None:
        self.extent = extent_of(self, unit)
        self.fixed_unit = unit

    def add_agent(self, agent: str) -> None:
        check_text(agent, "an agent's name")
        if agent in self.by_agent:
            raise InputError(f"there is already an agent named {agent!r}")
        self.by_agent[agent] = []

    def check_agent(self, agent: str) -> None:
        check_text(agent, "an agent's name")
        if agent not in self.by_agent:
            raise InputError(f"unknown agent {agent!r}{suggestion(agent, self.by_agent)}")

    def check_free_to_leave(self, agent: str, owned: set[str]) -> None:
        for holder, own in self.by_agent.items():
            for statement in own if holder != agent else ():
                if used := owned.intersection(statement.scope):
                    raise InputError(
                        f"{agent} cannot leave while {statement.label!r} of {holder} mentions its "
                        f"variable {min(used)}; retract that first"
                    )

    def remove_agent(self, agent: str) -> None:
        if any(each is self.objective for each in self.by_agent[agent]):
            self.objective = None
        for name in filter(None, (statement.name for statement in self.by_agent.pop(agent))):
            self._forget(name)
        self.extent = self._extent_without(None)

    def add(
        self,
        agent: str,
        name: str | None,
        text: Written | str,
        hard: Constraint | None = None,
        soft: Soft | None = None,
    ) -> None:
        """Add a statement. A conflict calls it by its `name`, or by its `text` if it has none."""
        self.check_agent(agent)
        if name is not None:
            check_text(name, "a constraint's name")
            if name in self._names:
                raise InputError(f"there is already a constraint named {name!r}")
        if isinstance(soft, Weighted):
            self.extent = self.extent.plus(
                soft.extent.in_steps_of(self.fixed_unit), self._may_round
            )
        if name is not None:
            self._names.add(name)
        written, words = (text, text.expression) if isinstance(text, Written) else (None, text)
        label = name or _label(agent, words)
        rule = self._rule(agent, label, hard)
        self.by_agent[agent].append(Statement(name, label, rule, soft, written))

    def add_decision(self, agent: str, name: str | None, text: str, condition: Formula) -> str:
        """Return its name, which by default is its agent and its text."""
        self.check_agent(agent)
        name = _label(agent, text) if name is None else name
        check_text(name, "a decision's name")
        if name in self._names:
            raise InputError(f"there is already a decision or a constraint named {name!r}")
        self._names.add(name)
        self.ranking.betters[name] = []
        self.by_agent[agent].append(Statement(name, name, None, None, Written(text), condition))
        return name

    def retract(self, name: str) -> None:
        check_text(name, "a constraint's name")
        if name not in self._names:
            raise InputError(f"no constraint is named {name!r}{suggestion(name, self._names)}")
        self._drop(next(each for each in self if each.name == name))
        self._forget(name)

    def set_objective(
        self, agent: str, written: Written, hard: Constraint | None, amount: Weighted
    ) -> None:
        """Replace the objective."""
        self.check_agent(agent)
        added = amount.extent.in_steps_of(self.fixed_unit)
        extent = self._extent_without(self.objective).plus(added, self._may_round)
        self.drop_objective()
        label = "the objective"
        self.objective = Statement(None, label, self._rule(agent, label, hard), amount, written)
        self.by_agent[agent].append(self.objective)
        self.extent = extent

    def drop_objective(self) -> None:
        self._drop(self.objective)
        self.objective = None

    @property
    def _may_round(self) -> bool:
        return self._rounds and not self.fixed_unit

    def _rule(self, agent: str, label: str, hard: Constraint | None) -> Rule | None:
        if hard is None:
            return None
        self._subject_counts[agent] += 1
        subject = f"{agent}#{self._subject_counts[agent]}"
        self.labels[subject] = label
        return Rule(hard, subject)

    def _forget(self, name: str) -> None:
        self._names.remove(name)
        self.ranking.discard(name)

    def _drop(self, statement: Statement | None) -> None:
        for own in self.by_agent.values():
            own[:] = [each for each in own if each is not statement]
        self.extent = self._extent_without(None)

    def _extent_without(self, statement: Statement | None) -> Extent:
        return extent_of((each for each in self if each is not statement), self.fixed_unit)


def _label(agent: str, text: str) -> str:
    return f"{agent}: {' '.join(map(str.strip, text.strip().splitlines()))}"


def extent_of(statements: Iterable[Statement], unit: Exact = 0) -> Extent:
    """The extent of their amounts together, in steps of `unit` unless that is 0."""
    softs = (each.soft for each in statements if isinstance(each.soft, Weighted))
    add = partial(Extent.plus, may_round=not unit)
    return reduce(add, (soft.extent.in_steps_of(unit) for soft in softs), Extent(unit))
