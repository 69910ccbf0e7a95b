"""What a planning agent is given: the public facts, and its factor or the files that hold it."""

from __future__ import annotations

import hashlib
from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Literal, Self

from accord.core.algorithms.strips.naming import timed_actions_in
from accord.core.algorithms.strips.stages import root_subproblem
from accord.core.errors import InputError
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.core.wording import printable
from accord.scenarios.kinds.planning.factor import Factor, PublicFacts, atoms_of, spelled
from accord.scenarios.kinds.planning.grounding import Grounding
from accord.scenarios.kinds.planning.waits import listing, own_actions
from accord.scenarios.reading.pddl import model
from accord.scenarios.reading.pddl.factored import parse_pair
from accord.scenarios.scenario import AgentInput, Answer


class PlannerInput(AgentInput):
    agents: tuple[str, ...]
    commons: PublicFacts
    """Stored files have the public facts under this key."""

    @abstractmethod
    def own_factor(self) -> Factor: ...

    def build(self) -> Subproblem:
        factor = self.own_factor()
        grounding = Grounding(self.agent, self.agents, factor, self.commons)
        goals = [(goal, False) for goal in self.commons.goals if self.agent == self.agents[0]]
        goals += [(goal, True) for goal in factor.goals if factor.is_private_goal(goal)]
        subjects = (
            f"the private goal of {self.agent}" if is_private else spelled(goal)
            for goal, is_private in grounding.unreachable[:1] or goals
        )
        return root_subproblem(
            grounding.task, list(dict.fromkeys(subjects)), bool(grounding.unreachable)
        )

    def declared_domains(self) -> Mapping[str, Domain]:
        return {}

    def present(self, values: Values) -> Answer:
        assignment = {each.label: each.action for each in timed_actions_in(values)}
        actions = own_actions(values, self.agent, self.agents)
        return Answer(assignment, None, [], listing(actions), actions=actions)


class FactorInput(PlannerInput):
    kind: Literal["planning"] = "planning"
    factor: Factor

    def own_factor(self) -> Factor:
        return self.factor


class FilesInput(PlannerInput):
    """`public_side` is a digest of what the files contribute to the public facts.

    The `repeated` goals are in the files, but are another agent's to reach.
    """

    kind: Literal["planning files"] = "planning files"
    files: tuple[str, str]
    public_side: str
    repeated: tuple[model.Literal | model.Formula, ...] = ()

    stored_only_if_set = ("repeated",)

    @property
    def copy_names(self) -> tuple[str, ...]:
        return ("domain.pddl", "problem.pddl")

    @property
    def own_files(self) -> tuple[str, ...]:
        return self.files

    def with_own_files(self, paths: tuple[str, ...]) -> Self:
        return self.amended(files=paths)

    def own_factor(self) -> Factor:
        domain, problem = self.files
        arities = {atom[0]: len(atom) - 1 for goal in self.repeated for atom in atoms_of(goal)}
        parsed = parse_pair(Path(domain), Path(problem), arities)
        factor = Factor.of(parsed.without_goals(self.repeated))
        if public_side(factor) != self.public_side:
            raise InputError(
                printable(f"{domain} and {problem}: public facts, goals or effects were edited;")
                + " change them in the input, and run `accord split` again, or `accord change`"
            )
        factor.refuse_mixed_goals(self.commons, problem)
        return factor


def public_side(factor: Factor) -> str:
    return hashlib.sha256(PublicFacts.of([factor]).to_json().encode()).hexdigest()[:16]
