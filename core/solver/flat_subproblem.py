"""A part in the terms that engines understand."""

from accord.core.expressions.flatten import flatten
from accord.core.expressions.flatten_costs import flatten_tier
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Member, Primitive
from accord.core.solver.subproblem import Subproblem


class FlatSubproblem:
    """`declared` has every variable, auxiliaries too.

    `own_domains` has those of the rules, less what unary rules forbid, and `primitives` the other
    rules. `cost_definitions` tie the `cost_variables`, one for each tier with costs, to the rest.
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
