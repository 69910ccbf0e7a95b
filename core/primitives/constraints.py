"""The constraints that engines understand, each with a plain `holds` that defines it.

No verdict of a propagating engine rests on `holds`, so the checker and the tests can. Only methods
that list values, such as DPOP and plain backtracking, read it too. A variable may appear more than
once in a constraint. Expressions (`accord.core.expressions`) are flattened into these.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator
from itertools import combinations
from typing import Literal, NamedTuple, NoReturn, Protocol

from msgspec import Struct

from accord.core.primitives.atoms import COMPARE, Atom, Difference, Nogood, Unary, Values
from accord.core.primitives.domain import Domain


class Constraint(Protocol):
    """A relation over named variables."""

    @property
    def scope(self) -> tuple[str, ...]: ...

    def holds(self, values: Values) -> bool: ...


class Member(Struct, frozen=True):
    """The variable takes one of `allowed`."""

    variable: str
    allowed: Domain

    @property
    def scope(self) -> tuple[str, ...]:
        return (self.variable,)

    def holds(self, values: Values) -> bool:
        return values[self.variable] in self.allowed


class Clause(Struct, frozen=True):
    """At least one atom is true. The empty clause never holds."""

    atoms: tuple[Atom, ...]

    @classmethod
    def forbidding(cls, nogood: Nogood) -> Clause:
        return cls(tuple(atom.negated() for atom in nogood.atoms))

    @property
    def scope(self) -> tuple[str, ...]:
        return tuple(name for atom in self.atoms for name in atom.scope)

    def holds(self, values: Values) -> bool:
        return any(atom.holds(values) for atom in self.atoms)


class Linear(Struct, frozen=True):
    """`sum(coefficient * variable) relation constant`, whenever `when` is true or absent."""

    terms: tuple[tuple[int, str], ...]
    relation: Literal["==", "!=", "<="]
    constant: int
    when: Unary | None = None

    @property
    def scope(self) -> tuple[str, ...]:
        return tuple(name for _, name in self.terms) + (self.when.scope if self.when else ())

    def holds(self, values: Values) -> bool:
        if self.when and not self.when.holds(values):
            return True
        total = sum(coefficient * values[name] for coefficient, name in self.terms)
        return COMPARE[self.relation](total, self.constant)


class Product(Struct, frozen=True):
    """`left * right == result`."""

    left: str
    right: str
    result: str

    @property
    def scope(self) -> tuple[str, ...]:
        return (self.left, self.right, self.result)

    def holds(self, values: Values) -> bool:
        return values[self.left] * values[self.right] == values[self.result]


class Maximum(Struct, frozen=True):
    """`max(operands) == result`, for at least one operand."""

    operands: tuple[str, ...]
    result: str

    @property
    def scope(self) -> tuple[str, ...]:
        return (*self.operands, self.result)

    def holds(self, values: Values) -> bool:
        return max(values[name] for name in self.operands) == values[self.result]


class Element(Struct, frozen=True):
    """`items[index] == result`, where the index counts from 0 and stays inside the items."""

    index: str
    items: tuple[str, ...]
    result: str

    @property
    def scope(self) -> tuple[str, ...]:
        return (self.index, *self.items, self.result)

    def holds(self, values: Values) -> bool:
        index = values[self.index]
        return 0 <= index < len(self.items) and values[self.items[index]] == values[self.result]


class AllDifferent(Struct, frozen=True):
    """No two of the variables are equal."""

    scope: tuple[str, ...]

    def holds(self, values: Values) -> bool:
        return len({values[name] for name in self.scope}) == len(self.scope)


class Table(Struct, frozen=True):
    """The variables' values form one of the rows or, if the rows are not `allowed`, none."""

    scope: tuple[str, ...]
    rows: frozenset[tuple[int, ...]]
    allowed: bool = True

    def holds(self, values: Values) -> bool:
        return (tuple(values[name] for name in self.scope) in self.rows) == self.allowed


class Task(NamedTuple):
    """Occupies `[start, start + duration)`, with a duration of at least 1, if `present`."""

    start: str
    duration: int
    present: Unary | None = None


class NoOverlap(Struct, frozen=True):
    """No two tasks run at once, and task `j` after task `i` leaves `gaps[i][j]` in between."""

    tasks: tuple[Task, ...]
    gaps: tuple[tuple[int, ...], ...] | None = None

    @property
    def scope(self) -> tuple[str, ...]:
        conditions = (task.present.variable for task in self.tasks if task.present)
        return (*(task.start for task in self.tasks), *conditions)

    def holds(self, values: Values) -> bool:
        running = sorted(
            (values[task.start], i)
            for i, task in enumerate(self.tasks)
            if task.present is None or task.present.holds(values)
        )
        return all(
            earlier + self.tasks[i].duration + (self.gaps[i][j] if self.gaps else 0) <= later
            for (earlier, i), (later, j) in combinations(running, 2)
        )

    def clauses(self, among: Container[str] | None = None) -> Iterator[Clause]:
        """The decomposition: of each two tasks, one comes first or one is absent.

        `among` keeps it to the tasks with these starts.
        """
        tasks = (each for each in enumerate(self.tasks) if among is None or each[1].start in among)
        for (i, one), (j, other) in combinations(tasks, 2):
            there, back = (self.gaps[i][j], self.gaps[j][i]) if self.gaps else (0, 0)
            yield Clause(
                (
                    Difference(one.start, other.start, -one.duration - there),
                    Difference(other.start, one.start, -other.duration - back),
                    *(task.present.negated() for task in (one, other) if task.present),
                )
            )


class Cumulative(Struct, frozen=True):
    """Running tasks never demand more than `capacity`. No number here is negative."""

    scope: tuple[str, ...]
    durations: tuple[int, ...]
    demands: tuple[int, ...]
    capacity: int

    def holds(self, values: Values) -> bool:
        starts = [values[name] for name in self.scope]
        tasks = list(zip(starts, self.durations, self.demands, strict=True))
        return all(
            sum(demand for start, duration, demand in tasks if start <= time < start + duration)
            <= self.capacity
            for time in starts
        )


class Predicate(Struct, frozen=True):
    """A user's function, given the variables' values in order, returns something true."""

    scope: tuple[str, ...]
    function: Callable[..., object]

    def holds(self, values: Values) -> bool:
        return bool(self.function(*(values[name] for name in self.scope)))


Primitive = (
    Member
    | Clause
    | Linear
    | Product
    | Maximum
    | Element
    | AllDifferent
    | Table
    | NoOverlap
    | Cumulative
    | Predicate
)


def reject_unknown(item: NoReturn) -> NoReturn:
    """The last case of a dispatch on constraints: to skip one would give a wrong verdict.

    The type checker reports a call that a known kind can reach.
    """
    raise TypeError(f"no rule for a constraint, cost or atom like {item!r}")
