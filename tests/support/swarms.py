"""Random distributed problems, and simulated swarms audited by brute force."""

import math
import random
from collections import defaultdict
from dataclasses import replace
from itertools import product

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.broker.messages import Backtrack, Envelope, Prune, Report, Sealed
from accord.broker.sealing.identity import KnownKeys, SwarmKeys
from accord.broker.sealing.keyring import Keyring
from accord.broker.sealing.node import SealedNode
from accord.broker.simulator import FaultModel, Simulator
from accord.core.expressions.costs import CostTable, Term, Tier
from accord.core.outcome import Status
from accord.core.primitives.constraints import AllDifferent, NoOverlap, Table, Task
from accord.core.primitives.domain import Domain
from accord.core.settings import Settings
from accord.core.solver.subproblem import Rule, Subproblem

from support.primitives import random_domain, random_primitive, solutions

HOSTILE = FaultModel(delay=(0.0001, 0.05), straggling=0.05, duplication=0.2)


def random_subproblems(rng, largest=2500):
    """Two to six agents. Most constraints are loose, so that conflicts take search to find.

    `largest` bounds the number of assignments, roughly.
    """
    size = rng.choice([2, 3, 3, 4])
    names = [f"x{i}" for i in range(rng.randint(3, int(math.log(largest, size))))]
    regular = rng.random() < 0.7
    domains = {
        n: Domain.of(range(size)) if regular else random_domain(rng, size + 1) for n in names
    }
    agents = [f"a{i}" for i in range(rng.randint(2, 6))]
    rules = {agent: [] for agent in agents}
    for _ in range(rng.randint(len(names), 3 * len(names)) if regular else len(names)):
        agent = rng.choice(agents)
        subject = f"{agent}#{len(rules[agent]) + 1}"
        rules[agent].append(Rule(random_constraint(rng, domains), subject))
    return subproblems_of(domains, rules)


def with_random_costs(rng, subproblems):
    """One or two tiers of any aggregate, in which some agents have no share."""
    aggregates = rng.choices(["sum", "sum", "max", "worst-agent"], k=rng.randint(1, 2))

    def cost(domains):
        scope = tuple(rng.sample(list(domains), min(len(domains), rng.randint(1, 2))))
        if rng.random() < 0.2:
            return Term(scope[0])
        rows = product(*(domains[name] for name in scope))
        costs = {row: rng.randint(-2, 6) for row in rows if rng.random() < 0.8}
        return CostTable(scope, costs, rng.randint(0, 3))

    def tier(aggregate, domains):
        return Tier(
            aggregate, tuple(cost(domains) for _ in range(rng.randint(0, 2) * bool(domains)))
        )

    return [replace(p, tiers=tuple(tier(a, p.domains) for a in aggregates)) for p in subproblems]


def subproblems_of(domains, rules):
    held = {
        agent: {name: domains[name] for rule in own for name in rule.constraint.scope}
        for agent, own in rules.items()
    }
    shared = {name for name in domains if sum(name in own for own in held.values()) > 1}
    return [
        Subproblem(
            agent,
            held[agent],
            frozenset(shared & held[agent].keys()),
            tuple(own),
            tuple(rule.subject for rule in own),
        )
        for agent, own in rules.items()
    ]


def random_constraint(rng, domains):
    names, draw = list(domains), rng.random()
    if draw < 0.06:
        return random_primitive(rng, names)
    if draw < 0.35:
        return AllDifferent(tuple(rng.sample(names, 2)))
    if draw < 0.45:
        return NoOverlap(tuple(Task(name, rng.choice([1, 1, 2])) for name in rng.sample(names, 2)))
    scope = tuple(rng.sample(names, rng.choice([2, 3, 3])))
    rows = product(*(domains[name] for name in scope))
    return Table(scope, frozenset(row for row in rows if rng.random() < 0.2), allowed=False)


class BruteForce:
    def __init__(self, subproblems):
        self.subproblems = {subproblem.agent: subproblem for subproblem in subproblems}
        domains = {
            name: domain
            for subproblem in subproblems
            for name, domain in subproblem.domains.items()
        }
        self._assignments = solutions(domains, [])
        self._breaking = {}

    def solutions(self, subjects=None):
        """Of all the rules, or of those with these subjects."""
        rules = (rule for subproblem in self.subproblems.values() for rule in subproblem.rules)
        return self._satisfying(r for r in rules if subjects is None or r.subject in subjects)

    def solutions_of(self, subproblems):
        return self._satisfying(rule for subproblem in subproblems for rule in subproblem.rules)

    def costs(self, values):
        totals = []
        for shares in zip(
            *(subproblem.tiers for subproblem in self.subproblems.values()), strict=True
        ):
            own = [[cost.value(values) for cost in share.costs] for share in shares if share.costs]
            aggregate = shares[0].aggregate
            each = [max(costs) if aggregate == "max" else sum(costs) for costs in own]
            totals.append(sum(each) if aggregate == "sum" else max(each, default=0))
        return tuple(totals)

    def _satisfying(self, rules):
        broken = set().union(*(self._broken(rule.constraint) for rule in rules))
        return [values for i, values in enumerate(self._assignments) if i not in broken]

    def _broken(self, constraint):
        if constraint not in self._breaking:
            numbered = enumerate(self._assignments)
            self._breaking[constraint] = {i for i, each in numbered if not constraint.holds(each)}
        return self._breaking[constraint]


class AuditedSwarm:
    """Checks that whatever is sent follows from the constraints that its tags name."""

    def __init__(
        self,
        subproblems,
        seed,
        fault_model=HOSTILE,
        algorithm="abt",
        explain=0,
        floor="answer",
        **settings,
    ):
        self.truth = BruteForce(subproblems)
        self.traffic = []
        self._incarnations = random.Random(seed)
        self._settings = Settings(seed=seed, is_repeatable=True, **settings)
        self._algorithm, self._explain, self._floor = algorithm, explain, floor
        self._tagged, self._subproblems_by_incarnation = {}, {}
        self.agents = {}
        self.simulator = Simulator([], seed, fault_model, self._audit)
        for subproblem in subproblems:
            self.start_agent(subproblem.agent)
        self.start_convener()

    def start_agent(self, name):
        incarnation, subproblem = self._new_incarnation(), self.truth.subproblems[name]
        self._subproblems_by_incarnation[incarnation] = subproblem
        keyring = Keyring()
        self.agents[name] = Agent(subproblem, self._settings, incarnation, keyring=keyring)
        self._attach(self.agents[name], keyring)

    def start_convener(self):
        self.convener = Convener(self._question(), self._new_incarnation())
        self._attach(self.convener, Keyring())

    def run(self, until=3600):
        """Play until the convener has finished, or until that virtual time."""
        while not self.convener.finished and self.simulator.now < until:
            if not self.simulator.advance():
                return

    def verify(self):
        assert self.convener.finished, "the swarm hangs"
        outcome = self.convener.outcome()
        answers = self.truth.solutions()
        assert outcome.status != Status.UNKNOWN
        assert outcome.status.has_answer == bool(answers)
        if answers:
            best = min(map(self.truth.costs, answers))
            assert outcome.costs == outcome.bounds == best
            assert (outcome.status == Status.OPTIMAL) == bool(best)
            answers = [answer for answer in answers if self.truth.costs(answer) == best]
            values = dict(outcome.values)
            for agent in self.agents.values():
                own = agent.verdict.values if agent.verdict else {}
                assert all(values.setdefault(name, own[name]) == own[name] for name in own)
            assert any(values.items() <= answer.items() for answer in answers)
        else:
            assert not self.truth.solutions(outcome.conflict)
            for needed in outcome.conflict if outcome.minimal else ():
                assert self.truth.solutions(set(outcome.conflict) - {needed})
        return outcome

    def _attach(self, node, keyring):
        self.simulator.attach(node)

    def _question(self):
        return Question(
            dict.fromkeys(self.truth.subproblems, 0),
            self._algorithm,
            self._explain,
            floor=self._floor,
        )

    def _new_incarnation(self):
        return self._incarnations.getrandbits(32)

    def _audit(self, envelope):
        self.traffic.append(envelope)
        message = envelope.message
        if message.kind == "start":
            subproblem = self._subproblems_by_incarnation[message.incarnation]
            self._tagged[message.tag] = (
                None if message.ranges else subproblem.without(message.without)
            )
        elif None in map(
            self._tagged.get,
            getattr(message, "tags", None) or getattr(message, "refuted", None) or (),
        ):
            pass  # it rests on budgets, and the proved optimum is its test
        elif isinstance(message, Backtrack):
            assert not any(map(message.nogood.rules_out, self._support(message.tags)))
        elif isinstance(message, Prune):
            for name, spans in message.domains.items():
                assert all(each[name] in Domain(spans) for each in self._support(message.tags))
        elif isinstance(message, Report) and message.refuted is not None:
            assert not self._support(message.refuted)

    def _support(self, tags):
        """The solutions of the subproblems for which these tags stood."""
        return self.truth.solutions_of([self._tagged[tag] for tag in tags])


class SealedSwarm(AuditedSwarm):
    """Its broker also replays and alters what it has carried. `traffic` is that before sealing."""

    def __init__(self, subproblems, seed, *arguments, **options):
        self._keys, self._known = SwarmKeys("run"), defaultdict(lambda: KnownKeys({}))
        self._rng, self._carried = random.Random(seed), []
        super().__init__(subproblems, seed, *arguments, **options)

    def _attach(self, node, keyring):
        step = node.step

        def audited(now):
            for envelope in (outbox := step(now)):
                AuditedSwarm._audit(self, envelope)
            return outbox

        node.step, identity = audited, self._keys.identity(node.name)
        self.simulator.attach(SealedNode(node, identity, self._known[node.name], keyring))

    def _audit(self, envelope):
        assert isinstance(envelope.message, Sealed)
        self._carried.append(envelope)
        if self._rng.random() < 0.1:
            sender, recipient, old = self._rng.choice(self._carried)
            change = self._rng.choice([{}, {}, {"number": old.number + 1}, {"kind": "stop"}])
            self.simulator._send(Envelope(sender, recipient, old.amended(**change)))
