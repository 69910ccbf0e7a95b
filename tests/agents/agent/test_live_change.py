"""What an agent keeps when a subproblem changes."""

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.broker.simulator import Simulator
from accord.core.primitives.constraints import AllDifferent, Member
from accord.core.primitives.domain import Domain
from accord.core.settings import Settings
from accord.core.solver.subproblem import Rule

from support.swarms import subproblems_of


def pigeons(*extra):
    """Five pigeons for four holes, where each agent keeps one pigeon from those before it."""
    names = [f"p{i}" for i in range(5)]
    rules = {
        f"a{i}": [Rule(AllDifferent((names[i], other)), f"{i}{other}") for other in names[:i]]
        for i in range(1, 5)
    }
    rules["a4"] += [Rule(constraint, "extra") for constraint in extra]
    return rules, dict.fromkeys(names, Domain.of(range(4)))


def test_nogoods_outlive_an_added_constraint_and_fall_with_a_retracted_one():
    rules, domains = pigeons()
    agents = [
        Agent(p, Settings("nogoods"), i) for i, p in enumerate(subproblems_of(domains, rules))
    ]
    revisions = dict.fromkeys(rules, 0)
    convener = Convener(Question(dict(revisions), explain_seconds=0, final=False), 9)
    simulator = Simulator([convener, *agents])

    def outcome_after(changed_rules=None):
        if changed_rules:
            revisions["a4"] += 1
            agents[-1].revise(
                subproblems_of(domains, changed_rules)[-1], 100 + revisions["a4"], revisions["a4"]
            )
            convener.ask(Question(dict(revisions), explain_seconds=0, final=False))
            simulator.attach(agents[-1])
            simulator.attach(convener)
        while not convener.has_answered:
            simulator.advance()
        return convener.outcome()

    fresh = outcome_after()
    assert fresh.status == "infeasible"
    assert fresh.effort["nogoods"] > 10

    again = outcome_after(pigeons(Member("p4", Domain.of(range(3))))[0])
    assert (again.status, again.effort["nogoods"] <= 3) == ("infeasible", True)

    rules["a4"][0] = Rule(Member("p0", domains["p0"]), "toothless")
    assert outcome_after(rules).status == "solved"
