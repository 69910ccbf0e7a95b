"""A subproblem flattened into the primitive constraints that engines understand."""

from accord.core.expressions.flatten import flatten
from accord.core.expressions.flatten_costs import flatten_tier
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Member, Primitive
from accord.core.solver.subproblem import Subproblem


class FlatSubproblem:
    """The variables and primitives that an engine is given for one subproblem.

    `declared` has every variable, auxiliaries included. `own_domains` has the variables of the
    rules, less the values that unary rules forbid, and `primitives` has the other rules. Each tier
    with costs has one of the `cost_variables`, which the `cost_definitions` tie to the rest.
    """

    def __init__(self, subproblem: Subproblem) -> None:
        self.subproblem = subproblem
        auxiliaries, primitives = flatten(
            (rule.constraint for rule in subproblem.rules), subproblem.domains
        )
        self.declared = {**subproblem.domains, **auxiliaries}
        self.own_domains = dict(self.declared)
        self.primitives: list[Primitive] = []
        for primitive in primitives:
            if isinstance(primitive, Member):
                self.own_domains[primitive.variable] &= primitive.allowed
            else:
                self.primitives.append(primitive)
        self.cost_definitions: list[Primitive] = []
        self.cost_variables: dict[int, str] = {}
        for number, tier in enumerate(subproblem.tiers):
            if tier.costs:
                auxiliaries, definitions, total = flatten_tier(tier, self.declared)
                self.declared.update(auxiliaries)
                self.cost_definitions += definitions
                self.cost_variables[number] = total

    def costs_in(self, solution: Values) -> tuple[int, ...]:
        names = map(self.cost_variables.get, range(len(self.subproblem.tiers)))
        return tuple(0 if name is None else solution[name] for name in names)
