"""What a party does when a number of its own, or one that it derives, does not fit a message."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from accord.agents.convener.convener import Convener
from accord.agents.convener.optimiser import Optimiser
from accord.agents.convener.question import Question
from accord.agents.local_solver import LocalSolver
from accord.agents.protocols.mediation.terms import read_terms, terms_of
from accord.agents.runtime.nodes.agent_node import AgentNode
from accord.broker.messages import (
    NO_EPOCH,
    Confirmation,
    Hello,
    MalformedMessageError,
    Report,
    Tally,
    Terms,
)
from accord.broker.simulator import Simulator
from accord.core.errors import RunError
from accord.core.primitives.constraints import Linear
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.settings import Settings
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.ring import IMPOSSIBLE, LocalCandidate
from accord.core.solver.subproblem import Rule, Subproblem

from support.fleets import fleet


def lone_heuristic(**findings):
    """A swarm of one agent, whose heuristic has found this. Returns the convener and the agent."""
    heuristic = SimpleNamespace(routines=[], candidate=None, distance=0, lower_bound=None)
    vars(heuristic).update(findings)
    root = fleet(["." * 200], ((0, 0), (199, 0))).agent_inputs()[0].build()
    subproblem = replace(
        root, worker_factory=None, heuristic_factory=SimpleNamespace(heuristic=lambda *_: heuristic)
    )
    agent = AgentNode(SimpleNamespace(agent="r0", build=lambda: subproblem), Settings(), 1)
    simulator = Simulator([agent, convener := Convener(Question({"r0": 0}), 1)])
    while not convener.finished and simulator.now < 5 and simulator.advance():
        pass
    return convener, agent


def hello(span):
    return Hello(
        epoch=NO_EPOCH,
        incarnation=1,
        variables=(),
        subjects=(),
        disclose="nogoods",
        tiers=[("sum", span)],
    )


def test_a_cost_beyond_the_limit_is_a_clear_error_that_keeps_the_cost_private():
    convener, agent = lone_heuristic(candidate=LocalCandidate({}, {}, (3_000_000_007,), b"digest"))
    assert "3,000,000,007 is beyond the limit of 1,000,000,000" in str(agent.error)
    with pytest.raises(RunError, match=r"^agent 'r0' failed: [a-z ]+ too large for a message$"):
        convener.outcome()


@pytest.mark.parametrize(
    ("lower_bound", "status"),
    [(IMPOSSIBLE, "infeasible"), (IMPOSSIBLE + 1, "unknown"), (10**30, "unknown")],
)
def test_a_high_lower_bound_is_not_taken_for_a_proof_of_infeasibility(lower_bound, status):
    convener, agent = lone_heuristic(lower_bound=lower_bound, distance=10**30)
    assert (convener.outcome().status, agent.error) == (status, None)


@pytest.mark.parametrize(
    ("lower_bound", "status"), [(7, "optimal"), (8, "solved"), (IMPOSSIBLE, "solved")]
)
def test_a_lower_bound_above_the_cost_of_an_answer_proves_nothing(lower_bound, status):
    optimiser = Optimiser({"a": hello((0, 9))}, {})
    optimiser.adopt({"a": Confirmation({}, (7,))}, (7,), by_search=False)
    optimiser.on_lower_bound(lower_bound)
    assert optimiser.outcome().status == status


def test_a_budget_beyond_the_limit_is_a_clear_error():
    """The costs add up to little, but those of the last two agents do not."""
    most = INTEGER_LIMIT
    spans = {"a": (-most, -most), "b": (0, most), "c": (most, most)}
    convener = Convener(Question(dict.fromkeys(spans, 0)), 1)
    for agent, span in spans.items():
        convener.receive(agent, hello(span))
    convener.step(0)
    for agent, (_, cost) in spans.items():
        state = {"refuted": None, "refused": None, "violations": 0, "busy": False, "tally": Tally()}
        report = Report(epoch=convener.epoch, serial=1, obeying=1, confirmed=({}, [cost]), **state)
        convener.receive(agent, report)
    convener.step(0.1)
    with pytest.raises(RunError, match=r"the convener cannot go on: .* beyond the limit"):
        convener.outcome()


def test_a_constraint_with_too_large_a_number_is_left_out_of_the_terms():
    small, *large = (Linear(((factor, "x"),), "<=", 0) for factor in (5, 10**12, 10**30))
    subproblem = Subproblem(
        "a", {"x": Domain.between(0, 1)}, {"x"}, tuple(map(Rule, [small, *large]))
    )
    terms = terms_of(LocalSolver(FlatSubproblem(subproblem), Settings()), NO_EPOCH, {})
    assert read_terms(terms)[1] == [small]


@pytest.mark.parametrize("constant", [2**40, 1e18, "9" * 30])
def test_terms_with_too_large_a_number_are_refused_however_it_is_spelled(constant):
    fields = {"terms": ((1, "x"),), "relation": "<=", "constant": constant}
    terms = Terms(
        epoch=NO_EPOCH,
        domains={"x": [(0, 1)]},
        constraints=[("Linear", fields)],
        values={},
        tags=(),
    )
    cause = "makes no sense" if isinstance(constant, int) else "of no known form"
    with pytest.raises(MalformedMessageError, match=cause):
        read_terms(terms)
