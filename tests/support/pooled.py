"""All agents' subproblems solved as one, to test what they say without a swarm."""

from accord.core.expressions.costs import Tier, across_agents
from accord.core.primitives.atoms import Unary
from accord.core.solver.engines.interface import Core
from accord.core.solver.engines.pumpkin import PumpkinEngine
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.subproblem import Subproblem


def answers(subproblems):
    """Ever better solutions of all the subproblems together, each with its costs."""
    domains = {}
    for subproblem in subproblems:
        for name, domain in subproblem.domains.items():
            if name in subproblem.public:
                assert domains.setdefault(name, domain) == domain
            else:
                assert name not in domains
                domains[name] = domain
    rules = tuple(rule for subproblem in subproblems for rule in subproblem.rules)
    tiers = tuple(
        Tier(own[0].aggregate, tuple(cost for tier in own for cost in tier.costs))
        for own in zip(*(subproblem.tiers for subproblem in subproblems), strict=True)
    )
    flat = FlatSubproblem(Subproblem("all", domains, frozenset(), rules, tiers=tiers))
    if not all(flat.own_domains.values()):
        return
    engine = PumpkinEngine()
    for name, domain in (flat.declared | flat.own_domains).items():
        engine.add_variable(name, domain)
    for primitive in (*flat.primitives, *flat.cost_definitions):
        engine.add(primitive)
    settled, best = [], None
    for name in flat.cost_variables.values() or [None]:
        while True:
            bound = [Unary(name, "<=", best[name] - 1)] if best else []
            if isinstance(found := engine.solve([*settled, *bound], 60), Core):
                break
            best = found.values
            values = {each: best[each] for each in domains}
            yield (
                values,
                [across_agents(t.aggregate, [c.value(values) for c in t.costs]) for t in tiers],
            )
            if name is None:
                return
        if best is None:
            return
        settled.append(Unary(name, "<=", best[name]))
