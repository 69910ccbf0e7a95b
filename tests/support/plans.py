"""Random planning tasks in each dialect, their joint search, and a simulated swarm for them."""

import heapq
from itertools import product

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.broker.simulator import Simulator
from accord.core.settings import Settings

DIALECTS = ("plain", "typed", "unfactored", "factored")
THINGS = ("c", "o")
PUBLIC = "(p) (q ?x - thing)"
PRIVATE = "(r ?a - agent) (s ?a - agent ?x - thing)"


def spelled(literals):
    atoms = ((f"({' '.join(atom)})", truth) for atom, truth in literals)
    return " ".join(text if truth else f"(not {text})" for text, truth in atoms)


def paid(cost):
    """Effects that add up to any cost, though none may be above a million."""
    millions, rest = divmod(cost, 10**6)
    return " ".join(f"(increase (total-cost) {n})" for n in [*[10**6] * millions, rest])


class RandomTask:
    """Each agent has a type and actions of its own. In plain PDDL they may look at others."""

    def __init__(self, rng, dialect, has_costs):
        self.dialect, self.has_costs = dialect, has_costs
        self.shares_goal = False
        """Whether each factored file has the whole goal, and so names all agents."""
        self.agents = [f"a{number}" for number in range(rng.randint(1, 3))]
        self.actions = {
            f"act{agent}{number}": (agent, *self._action(rng))
            for agent in self.agents
            for number in range(rng.randint(2, 3))
        }
        facts = [("p",), *(("q", thing) for thing in THINGS)]
        facts += [("r", agent) for agent in self.agents] + list(product("s", self.agents, THINGS))
        self.initial = frozenset(fact for fact in facts if rng.random() < 0.4)
        # The end of a random walk is within reach, and one more wish often is not.
        state = self.initial
        for _ in range(8):
            state = rng.choice([after for _, after, _ in self.successors(state)] or [state])
        self.goal = {fact: fact in state for fact in sorted(state ^ self.initial)}
        if rng.random() < 0.5 or not self.goal:
            wish = rng.choice(facts)
            self.goal[wish] = wish not in state

    def _action(self, rng):
        atoms = [("p",), ("q", "?x"), ("q", "?y"), ("q", "c"), ("r", "?a")]
        atoms += [("s", "?a", "?x"), ("s", "?a", "?y"), ("s", "?a", "c")]
        parameters = {"?x": THINGS, "?y": THINGS}
        if self.dialect in ("plain", "typed") and rng.random() < 0.1:
            atoms, parameters["?b"] = [*atoms, ("r", "?b"), ("s", "?b", "?x")], self.agents
        precondition, effect = (
            [(atom, rng.random() < 0.6) for atom in rng.sample(choices, rng.randint(1, 2))]
            for choices in ([*atoms, ("=", "?x", "?y")], atoms)
        )
        return parameters, precondition, effect, rng.randint(0, 4) * self.has_costs

    def successors(self, state):
        for name, (agent, parameters, precondition, effect, cost) in self.actions.items():
            for values in product(*parameters.values()):
                terms = {"?a": agent, **dict(zip(parameters, values, strict=True))}
                needs, gives = (
                    [(tuple(terms.get(t, t) for t in atom), truth) for atom, truth in literals]
                    for literals in (precondition, effect)
                )
                if all((f[1] == f[2] if f[0] == "=" else f in state) == t for f, t in needs):
                    after = state - {f for f, _ in gives} | {f for f, truth in gives if truth}
                    yield f"({name} {' '.join(terms.values())})", after, cost

    def is_goal(self, state):
        return all((fact in state) == truth for fact, truth in self.goal.items())

    def least_cost(self):
        """By uniform-cost search of the joint states. None if there is no plan."""
        queue, seen = [(0, self.initial)], set()
        while queue:
            cost, state = heapq.heappop(queue)
            if self.is_goal(state):
                return cost
            if state not in seen:
                seen.add(state)
                for _, after, step in self.successors(state):
                    heapq.heappush(queue, (cost + step, after))
        return None

    def cost_of(self, actions):
        """None unless they are a plan."""
        state, total = self.initial, 0
        for action in actions:
            outcomes = {name: rest for name, *rest in self.successors(state)}
            if action not in outcomes:
                return None
            state, total = outcomes[action][0], total + outcomes[action][1]
        return total if self.is_goal(state) else None

    def write(self, folder):
        """The paths to load."""
        is_factored = self.dialect == "factored"
        for agents in [[a] for a in self.agents] if is_factored else [self.agents]:
            (folder / f"domain-{agents[0]}.pddl").write_text(self._domain(agents))
            (folder / f"problem-{agents[0]}.pddl").write_text(self._problem(agents))
        return [folder] if is_factored else sorted(folder.iterdir())

    def _named(self, agents):
        return self.agents if self.shares_goal else agents

    def _domain(self, agents):
        private = {
            "unfactored": f"(:private ?a - agent {PRIVATE})",
            "factored": f"(:private {PRIVATE})",
        }.get(self.dialect, PRIVATE)
        types = " ".join(f"t{agent}" for agent in self._named(agents))
        text = f"(:types {types} - agent thing) (:constants c - thing)"
        text += f"(:predicates {PUBLIC} {private}) (:functions (total-cost))"
        for name, (agent, *action) in self.actions.items():
            own, is_named = f"?a - t{agent}", self.dialect == "unfactored"
            head = f":agent {own} :parameters (" if is_named else f":parameters ({own} "
            if agent in agents:
                text += f"(:action {name} {head}{self._body(*action)})\n"
        return f"(define (domain random) {text})"

    def _body(self, parameters, precondition, effect, cost):
        """An action from its second parameter on."""
        return (
            f"?x ?y - thing{' ?b - agent' * ('?b' in parameters)})"
            f" :precondition (and {spelled(precondition)})"
            f" :effect (and {spelled(effect)} {paid(cost)})"
        )

    def _problem(self, agents):
        def known(literals):
            return spelled((f, truth) for f, truth in literals if f[0] in "pq" or f[1] in agents)

        return (
            "(define (problem random) (:domain random)"
            f" (:objects o - thing {' '.join(f'{a} - t{a}' for a in self._named(agents))})"
            f" (:init {known((fact, True) for fact in sorted(self.initial))})"
            f" (:goal (and {(spelled if self.shares_goal else known)(self.goal.items())}))"
            f" {'(:metric minimize (total-cost))' * self.has_costs})"
        )


def simulate(scenario, disclose="domains", seed=0, fault_model=None, listener=None):
    """The convener's outcome, and the whole answer that the agents' verdicts make."""
    outcome, verdicts = _run(scenario, disclose, seed, fault_model, listener)
    values = {name: v for verdict in verdicts for name, v in verdict.values.items()}
    return outcome, scenario.present(values, outcome.conflict)


def shares(scenario, disclose):
    """The convener's outcome, and the answer that each party gets."""
    outcome, verdicts = _run(scenario, disclose)
    parties = zip(scenario.agent_inputs(), verdicts, strict=True)
    return outcome, {party.agent: party.present(verdict.values) for party, verdict in parties}


def _run(scenario, disclose, seed=0, fault_model=None, listener=None):
    subproblems = [agent_input.build() for agent_input in scenario.agent_inputs()]
    agents = [
        Agent(subproblem, Settings(disclose, seed=seed), incarnation)
        for incarnation, subproblem in enumerate(subproblems)
    ]
    convener = Convener(Question({subproblem.agent: 0 for subproblem in subproblems}), 1)
    simulator = Simulator([*agents, convener], seed, fault_model, listener)
    while not convener.finished:
        assert simulator.advance()
        assert simulator.now < 3600, "the swarm hangs"
    return convener.outcome(), [agent.verdict for agent in agents]
