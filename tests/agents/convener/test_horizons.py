"""A toy that grows: two agents need one number, which each accepts only in its own steps."""

import random
from dataclasses import dataclass, replace

import pytest

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.broker.messages import CONVENER, NO_EPOCH, MalformedMessageError, Stop
from accord.broker.simulator import FaultModel, Simulator
from accord.core.expressions.costs import CostTable, Tier
from accord.core.primitives.constraints import Clause, Member
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.settings import Settings
from accord.core.solver.ring import FINISHED, IMPOSSIBLE, LocalCandidate, lower_bound_of
from accord.core.solver.stages import Stage
from accord.core.solver.subproblem import Rule, Subproblem

LOSSY = FaultModel(delay=(0.0001, 0.05), straggling=0.05, duplication=0.2, loss=0.1)


@dataclass
class Counter:
    """Stage n has the numbers up to n. The agent pays the number, and a `fee` if it is below 10."""

    agent: str
    step: int
    offset: int = 0
    fee: int = 0
    largest: int = 100
    least_cost: int | None = 1
    first = 2

    def root(self, heuristic_factory=None):
        return Subproblem(
            self.agent,
            {},
            frozenset(),
            (),
            (self.agent,),
            (Tier("sum", ()),),
            heuristic_factory,
            self,
        )

    def is_affordable(self, number, has_heuristics):
        return number <= self.largest

    def at(self, number):
        numbers = range(1, number + 1)
        accepted = Domain.of(n for n in numbers if n % self.step == self.offset)
        costs = CostTable(("n",), {(n,): n + self.fee * (n < 10) for n in numbers})
        subproblem = Subproblem(
            self.agent,
            {"n": Domain.of(numbers)},
            frozenset("n"),
            (Rule(Member("n", accepted)),),
            tiers=(Tier("sum", (costs,)),),
        )
        return Stage(subproblem, 2 * number, overrun_cost=number + 1, is_exhaustive=number >= 60)


@dataclass
class Guess:
    """A heuristic factory and its heuristic, which candidates one number."""

    number: int | None
    lower_bound: int | None = None
    distance = 0
    candidate = None

    def heuristic(self, subproblem, previous, seed):
        return self

    @property
    def routines(self):
        return [self.routine]

    def routine(self, ring):
        yield from ring.all_gather("greeting", b"")
        if n := self.number:
            self.candidate = LocalCandidate({"n": n}, {"secret": ring.place}, (n,), str(n).encode())


class Dear(Guess):
    """Each agent pays the number, and the heuristics prove that and end."""

    def routine(self, ring):
        yield from ring.all_gather("greeting", b"")
        self.candidate = LocalCandidate.with_cost({}, {}, self.number, b"dear")
        self.lower_bound, self.distance = lower_bound_of(ring.size * self.number), FINISHED


def run(subproblems, seed=0, disclose="domains", restart_at=None, until=600):
    incarnations, settings = random.Random(seed), Settings(disclose, seed=seed)
    agents = [
        Agent(subproblem, settings, incarnations.getrandbits(32)) for subproblem in subproblems
    ]
    convener = Convener(Question({subproblem.agent: 0 for subproblem in subproblems}), 1)
    simulator = Simulator([*agents, convener], seed, LOSSY)
    while not convener.finished and simulator.now < until and simulator.advance():
        if restart_at and simulator.now > restart_at:
            agents[0], restart_at = (
                Agent(subproblems[0], settings, incarnations.getrandbits(32)),
                None,
            )
            simulator.attach(agents[0])
    return convener.outcome(), agents


@pytest.mark.parametrize("disclose", ["nogoods", "domains"])
@pytest.mark.parametrize("seed", range(6))
def test_stages_grow_until_no_longer_one_can_be_better(seed, disclose):
    subproblems = [Counter("a", 2, fee=20).root(), Counter("b", 3).root()]
    outcome, _ = run(subproblems, seed, disclose, restart_at=0.4 * seed)
    assert (outcome.status, outcome.values, outcome.bounds) == ("optimal", {"n": 12}, (24,))


def test_an_answer_from_an_earlier_stage_reaches_the_agents():
    outcome, agents = run([Counter("a", 2, fee=11).root(), Counter("b", 3).root()])
    assert (outcome.status, outcome.costs) == ("optimal", (23,))
    assert [agent.verdict.values for agent in agents] == [{"n": 6}] * 2


def test_the_bound_counts_what_unopened_stages_could_gain():
    outcome, _ = run([Counter("a", 2, fee=20, largest=8).root(), Counter("b", 3).root()])
    assert (outcome.status, outcome.costs, outcome.bounds) == ("solved", (32,), (10,))
    assert "stage 16 is too large" in outcome.reason


@pytest.mark.parametrize(("largest", "status"), [(100, "infeasible"), (50, "unknown")])
def test_only_an_exhaustive_stage_proves_infeasibility(largest, status):
    outcome, _ = run([Counter("a", 2, largest=largest).root(), Counter("b", 4, 1).root()])
    assert outcome.status == status
    assert ("stage 64 " in outcome.reason) == (status == "unknown")


def test_an_overrun_that_costs_more_than_the_limit_is_still_a_solution():
    class Steep(Counter):
        def at(self, number):
            return super().at(number)._replace(overrun_cost=INTEGER_LIMIT)

    outcome, _ = run([Steep("a", 2, largest=4).root(), Steep("b", 3).root()])
    assert (outcome.status, bool(outcome.reason)) == ("unknown", True)


@pytest.mark.parametrize("number", [INTEGER_LIMIT // 2 + 1, INTEGER_LIMIT, 7 * INTEGER_LIMIT + 3])
def test_a_candidate_beyond_the_limit_is_an_answer_without_a_proof(number):
    outcome, _ = run([Counter(name, 7, largest=0).root(Dear(number)) for name in "ab"])
    assert (outcome.status, outcome.costs) == ("solved", (2 * number,))
    assert outcome.bounds == (INTEGER_LIMIT,)
    assert "passes the limit of 1,000,000,000" in outcome.reason


@pytest.mark.parametrize(("lower_bound", "has_reason"), [(None, True), (0, False)])
def test_a_declined_stage_is_no_reason_while_heuristics_could_still_prove(lower_bound, has_reason):
    subproblems = [Counter(name, 7, largest=0).root(Guess(None, lower_bound)) for name in "ab"]
    outcome, _ = run(subproblems, until=5)
    assert (outcome.status, bool(outcome.reason)) == ("unknown", has_reason)


def test_a_growing_horizon_may_have_no_rule_that_its_stages_would_skip():
    subproblem = replace(Counter("a", 2).root(), rules=(Rule(Clause(())),))
    with pytest.raises(TypeError, match="rules belong to the stages"):
        Agent(subproblem, Settings(), 1)


def test_an_answer_cannot_come_from_both_a_stage_and_a_heuristic():
    agent = Agent(Counter("a", 2).root(), Settings(), 1)
    stop = Stop(epoch=NO_EPOCH, status="solved", agreed=({}, (0,)), stage=2, digest=b"x")
    with pytest.raises(MalformedMessageError, match="both a stage and"):
        agent.receive(CONVENER, stop)


def test_a_hopeless_agent_is_the_conflict():
    outcome, _ = run([Counter("a", 2).root(), Counter("b", 3, least_cost=None).root()])
    assert (outcome.status, outcome.conflict) == ("infeasible", ("b",))


def test_shares_need_fit_no_stage():
    outcome, agents = run([Counter(name, 7, largest=0).root(Guess(7, 14)) for name in "ab"])
    assert (outcome.status, outcome.values) == ("optimal", {"n": 7})
    assert agents[1].verdict.values == {"n": 7, "secret": 1}


def test_shares_of_different_candidates_are_no_answer():
    subproblems = [Counter(name, 7, largest=0).root(Guess(n)) for name, n in [("a", 7), ("b", 14)]]
    assert run(subproblems, until=10)[0].status == "unknown"


@pytest.mark.parametrize("seed", range(3))
def test_the_search_improves_on_a_candidate(seed):
    outcome, _ = run([Counter(name, 7).root(Guess(70)) for name in "ab"], seed)
    assert (outcome.status, outcome.values) == ("optimal", {"n": 7})


def test_a_heuristic_may_prove_infeasibility():
    subproblems = [Counter(name, 2, largest=0).root(Guess(None, IMPOSSIBLE)) for name in "ab"]
    assert run(subproblems)[0].status == "infeasible"
