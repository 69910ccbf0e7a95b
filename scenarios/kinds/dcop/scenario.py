"""A file's problem as a scenario. Its answers are judged by the file's own functions."""

from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from accord.core.errors import InputError
from accord.core.model.amounts import power_of_ten
from accord.core.primitives.atoms import Values
from accord.core.wording import quoted
from accord.scenarios.kinds.constraints.scenario import ConstraintsScenario
from accord.scenarios.kinds.dcop.modelling import model_of
from accord.scenarios.kinds.dcop.ownership import Placement, distribute
from accord.scenarios.kinds.dcop.problem import Constraint, Cost, Dcop, rounded
from accord.scenarios.kinds.dcop.records import DcopInput, DcopView
from accord.scenarios.results.checking import disagreements, misnamed
from accord.scenarios.scenario import Answer, Scenario


class DcopScenario(Scenario):
    """Every variable is public, so that a convener can give the whole assignment."""

    def __init__(self, problem: Dcop, placement: Placement, agents: int | None) -> None:
        self.problem = problem
        self.distribution = distribute(problem, placement, agents)
        model, self._spelling, self._errors, self._decimals = model_of(problem, self.distribution)
        self._slack = power_of_ten(sum(self._errors.values()) / model.unit)
        self._modelled = ConstraintsScenario(model)

    def agent_inputs(self) -> Sequence[DcopInput]:
        return [
            DcopInput(
                agent=each.agent,
                part=each.amended(public=tuple(sorted(each.domains))),
                spelling=self._spelling.only(each.domains),
                is_rounded=bool(self._slack),
            )
            for each in self._modelled.model_inputs()
        ]

    def public_view(self) -> DcopView:
        model = self._modelled.public_view()
        return DcopView(
            agents=model.agents,
            model=model.amended(owners=self.distribution.owners, symbols={}),
            spelling=self._spelling,
            slack=self._slack,
            decimals=self._decimals,
        )

    def for_listing(self) -> Scenario:
        return self

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        return (self._modelled if conflict else self.public_view()).present(values, conflict)

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        variables = self.problem.variables
        found = misnamed("the assignment", assignment, variables) or [
            f"{quoted(name)} is {quoted(value)}, which is not in its domain"
            for name, value in assignment.items()
            if variables[name].values.code(value) is None
        ]
        if found:
            return found
        broken = dict.fromkeys(each.name for each, cost in self._costs(assignment) if cost is None)
        found = [f"{quoted(name)} forbids these values" for name in broken]
        return found + _misgrouped(assignment, solution)

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        if self.problem.sense is None:
            return None
        costs = enumerate(cost for _, cost in self._costs(assignment))
        total = sum(
            (rounded(cost, self._decimals) if i in self._errors else cost) or 0 for i, cost in costs
        )
        return int(total) if total == int(total) else float(total)

    def _costs(self, assignment: Mapping[str, object]) -> Iterator[tuple[Constraint, Cost]]:
        variables = self.problem.variables
        codes = {
            name: cast(int, own.values.code(assignment[name])) for name, own in variables.items()
        }
        for constraint in self.problem.constraints:
            try:
                yield (
                    constraint,
                    constraint.body.cost(tuple(map(codes.__getitem__, constraint.scope))),
                )
            except InputError as error:
                raise constraint.place.error(f"in {quoted(constraint.name)}: {error}") from None


def _misgrouped(assignment: Mapping[str, object], solution: object) -> list[str]:
    """Any owners will do: a check need not be told how the variables were shared."""
    if not isinstance(solution, Mapping) or not all(
        isinstance(group, Mapping) for group in solution.values()
    ):
        return ["the solution does not group the assignment by agent"]
    listed = [pair for group in solution.values() for pair in group.items()]
    if len(dict(listed)) < len(listed):
        return ["the solution gives a variable to two agents"]
    return disagreements({"agents": dict(listed)}, {"agents": assignment})
