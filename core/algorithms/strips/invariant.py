"""One agent's subproblem for "the goal is unreachable", which no horizon could prove.

A solution is a set of literals that has the start, has the effect of each operator whose
precondition it has, and lacks a goal of the agent that is `stuck`. No plan leaves that set.
"""

from accord.core.algorithms.strips.definitions import Definitions
from accord.core.algorithms.strips.task import Condition, Literals, Task
from accord.core.expressions.costs import Tier
from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import Clause
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem

_STUCK = "stuck"


def invariant_subproblem(task: Task) -> Subproblem:
    def name(fact: int) -> str:
        """Of the variable that says whether the fact may differ from the start."""
        return f"{task.public[fact] if fact < len(task.public) else fact} changes"

    def changes(literals: Literals) -> list[Unary]:
        differing = (fact for fact, value in literals.each() if task.initial >> fact & 1 != value)
        return [Unary(name(fact), "==", 1) for fact in differing]

    def unless(condition: Condition) -> list[Unary]:
        return [atom.negated() for atom in definitions.conjuncts(condition, changes)]

    definitions = Definitions()
    clauses = [(Unary(_STUCK, "!=", task.number), *unless(task.whole_goal))]
    for operator in task.operators:
        barred = unless(operator.condition)
        clauses += [(*barred, atom) for atom in changes(operator.effect)]
        for condition, effect in operator.conditional_effects:
            clauses += [(*barred, *unless(condition), atom) for atom in changes(effect)]
    clauses += map(tuple, definitions.clauses)
    domains = {name(fact): Domain.between(0, 1) for fact in range(task.size)}
    return Subproblem(
        task.agent,
        domains | definitions.domains | {_STUCK: Domain.between(1, len(task.agents))},
        frozenset([_STUCK, *map(name, range(len(task.public)))]),
        tuple(Rule(Clause(atoms)) for atoms in dict.fromkeys(clauses)),
        tiers=(Tier("sum", ()),) if task.has_costs else (),
    )
