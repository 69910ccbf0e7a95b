"""Conditions on whether an operation is done and in which mode, each as one atom."""

from collections.abc import Sequence

from accord.core.primitives.atoms import Atom, Unary
from accord.core.primitives.constraints import Clause, Table
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule
from accord.scenarios.kinds.schedule.model.resource import LocalOperation, variable


def is_present(presence: str | None) -> Unary | None:
    """None stands for a condition that always holds."""
    return None if presence is None else Unary(variable(presence, "present"), "==", 1)


def clause(conditions: Sequence[Unary | None], *atoms: Atom) -> Clause:
    """If all the conditions hold, so does one of the atoms."""
    return Clause((*(each.negated() for each in dict.fromkeys(conditions) if each), *atoms))


class Conditions:
    """`domains` and `definitions` gather the private variables that an agent's rules need."""

    def __init__(self, agent: str) -> None:
        self.domains: dict[str, Domain] = {}
        self.definitions: list[Rule] = []
        self._agent = agent
        self._flags: dict[tuple[int, ...], Unary] = {}

    def in_modes(self, work: LocalOperation, numbers: Sequence[int]) -> Unary | None:
        """That the operation is done in one of these modes. One that is left out is in mode 0."""
        mode, present = variable(work.label, "mode"), is_present(work.presence)
        if len(numbers) == len(work.modes):
            return present
        gate = present if 0 in numbers else None
        if len(numbers) == 1 and not gate:
            return Unary(mode, "==", numbers[0])
        if (key := (work.number, *numbers)) not in self._flags:
            flag = self.fresh(1)
            rows = [(number, int(number in numbers)) for number in range(len(work.modes))]
            table = Table((mode, flag), frozenset(rows))
            if gate:
                gated = frozenset([(0, 0, 0), *((1, *row) for row in rows)])
                table = Table((gate.variable, mode, flag), gated)
            self.definitions.append(Rule(table))
            self._flags[key] = Unary(flag, "==", 1)
        return self._flags[key]

    def fresh(self, largest: int) -> str:
        name = f"{self._agent}.load{len(self.domains)}"
        self.domains[name] = Domain.between(0, largest)
        return name
