"""What the owner of some operators knows: its own ground actions, over numbered facts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal

from accord.core.algorithms.graphplan.planner import root_subproblem
from accord.core.algorithms.graphplan.plans import plans_in
from accord.core.algorithms.graphplan.task import Action, Clause, Task, union
from accord.core.choices import ExtractionMethod
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.flexible_plan.public_view import described, entries_of
from accord.scenarios.record import NonNegativeInt, PositiveInt
from accord.scenarios.scenario import AgentInput, Answer

Facts = tuple[NonNegativeInt, ...]
StoredAction = tuple[str, Facts, Facts, PositiveInt]
"""Its label, needs, effects and degree."""
StoredClause = tuple[Facts, NonNegativeInt]


class OwnerInput(AgentInput):
    """`sizes` are as in a `Task`."""

    kind: Literal["flexible-plan"] = "flexible-plan"
    scale: tuple[str, ...]
    sizes: tuple[PositiveInt, ...]
    actions: tuple[StoredAction, ...]
    goals: tuple[tuple[str, tuple[StoredClause, ...]], ...]
    extraction: ExtractionMethod = "backjumping"

    stored_only_if_set = ("extraction",)

    def __post_init__(self) -> None:
        uses = [(needs + effects, degree) for _, needs, effects, degree in self.actions]
        uses += [clause for _, clauses in self.goals for clause in clauses]
        size = sum(self.sizes)
        if any(max(facts, default=-1) >= size or d >= len(self.scale) for facts, d in uses):
            raise ValueError("an action or a goal has an unknown fact or degree")

    def task(self) -> Task:
        actions = [
            Action(label, _mask(needs), _mask(effects), degree)
            for label, needs, effects, degree in self.actions
        ]
        goals = [[Clause(_mask(needs), degree) for needs, degree in own] for _, own in self.goals]
        return Task(len(self.scale) - 1, self.sizes, actions, goals)

    def build(self) -> Subproblem:
        goals = [name for name, _ in self.goals]
        return root_subproblem(self.agent, self.task(), goals, self.extraction)

    def declared_domains(self) -> Mapping[str, Domain]:
        return {}

    def present(self, values: Values) -> Answer:
        plans, scale = plans_in(values), self.scale
        assignment = {
            f"{scale[plan.degree]}@{self.agent}": entries_of(plan, scale, lambda _: self.agent)
            for plan in plans
        }
        return Answer(assignment, None, [], "\n\n".join(described(p, scale, ()) for p in plans))


def _mask(facts: Iterable[int]) -> int:
    return union(1 << fact for fact in facts)
