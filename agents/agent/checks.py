"""What an agent does not take on trust: the convener's messages, and a protocol's candidates."""

from __future__ import annotations

from math import prod

from accord.agents.local_solver import LocalSolution, LocalSolver
from accord.broker.messages import (
    MOST_CELLS,
    ORIGIN_LIMIT,
    Branch,
    MalformedMessageError,
    Query,
    Start,
    Stop,
)
from accord.core.choices import Disclosure, permits
from accord.core.primitives.atoms import Unary, Values
from accord.core.solver.engines.interface import Solution
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.subproblem import Subproblem


def check_start(start: Start, flat: FlatSubproblem, disclose: Disclosure) -> None:
    """Refuse a start that would draw out something private, or that does not fit the subproblem."""
    if not permits(disclose, start.disclose):
        raise MalformedMessageError(
            f"it asks for {start.disclose}, which this agent does not disclose"
        )
    if start.epoch.number > ORIGIN_LIMIT:
        raise MalformedMessageError("its epoch's number would not fit this agent's hello")
    public, merged = flat.subproblem.public, start.merged_variables
    private = flat.declared.keys() - public
    followed = {name for names in start.followers.values() for name in names}
    named = followed | start.deciders.keys() | merged.keys() | start.values.keys()
    budgeted = {name for budget in start.budgets for name in (budget.own, *budget.passed)}
    if not named <= public | budgeted | set(merged.values()):
        raise MalformedMessageError("it names a variable that is not public here")
    if not private.isdisjoint([*named, *start.holders, *start.ranges, *(start.switches or ())]):
        raise MalformedMessageError("it names a variable that is not public here")
    passed = {name for budget in start.budgets for name in budget.passed}
    if not followed <= (public | passed) - start.deciders.keys():
        raise MalformedMessageError("it has others follow what this agent does not decide")
    if not budgeted <= start.ranges.keys() or len(start.scales) != len(flat.subproblem.tiers):
        raise MalformedMessageError("its budgets do not fit the objective")
    _check_sharers(start, flat.subproblem)
    if start.branch:
        _check_branch(start, start.branch, flat.subproblem)
    if start.is_blind:
        _check_committees(start, flat.subproblem)
    elif start.disclose == "answer" and flat.subproblem.tiers and not start.is_numbered:
        raise MalformedMessageError("it would have costs reported at the level answer")
    if start.disclose == "answer" and len(start.ring_members) == 2:
        raise MalformedMessageError("a ring of two cannot hide their costs from each other")
    if start.ring and start.ring.place >= start.ring.size:
        raise MalformedMessageError("its place is outside the ring")
    if any(budget.tier not in flat.cost_variables for budget in start.budgets):
        raise MalformedMessageError("its budgets do not fit the objective")


def _check_committees(start: Start, subproblem: Subproblem) -> None:
    """Whoever had two roles in one choice could take the masks off."""
    if start.without or not start.is_numbered:
        raise MalformedMessageError("a blind epoch must be numbered, and leave nothing out")
    for name, committee in (start.committees or {}).items():
        holders, agent = committee.holders, subproblem.agent
        if name not in subproblem.public or agent not in holders:
            raise MalformedMessageError("it has a committee for a variable that is not public here")
        if len(set(holders)) < len(holders) or committee.chooser in holders[:2]:
            raise MalformedMessageError("it gives one agent two roles in a blind choice")
        is_shuffler = agent in holders[:2]
        contacts = {*holders, committee.chooser} - {agent} if is_shuffler else set(holders[:2])
        if len({start.keys.get(peer) for peer in contacts} - {None}) < len(contacts):
            raise MalformedMessageError("it does not give each helper a key of its own")


def _check_sharers(start: Start, subproblem: Subproblem) -> None:
    is_sum = [tier.aggregate for tier in subproblem.tiers] == ["sum"]
    if start.sharers is not None and (start.without or start.stage or not is_sum):
        raise MalformedMessageError("prices are only for a whole problem with one sum of costs")
    for name, holders in (start.sharers or {}).items():
        others = set(holders) - {subproblem.agent}
        if name not in subproblem.public or len(others) != len(holders) - 1:
            raise MalformedMessageError("it names holders of a variable that is not public here")
        if not others <= start.keys.keys():
            raise MalformedMessageError("it does not give the key of each neighbour")


def _check_branch(start: Start, branch: Branch, subproblem: Subproblem) -> None:
    codes, sizes = branch.codes, branch.sizes
    if start.without or start.stage or not {*codes, *branch.strides} <= subproblem.public:
        raise MalformedMessageError("its branch has a variable that is not public here")
    scopes = [branch.separator, (*codes.values(),), (*branch.masked,), *branch.children.values()]
    if (
        sorted(sizes) != sorted([*branch.separator, *branch.eliminated])
        or not codes.keys().isdisjoint(branch.strides)
        or any(len(set(each)) < len(each) or not set(each) <= sizes.keys() for each in scopes)
        or any(prod(sizes[code] for code in each) > MOST_CELLS for each in scopes)
        or any(sizes[code] != len(subproblem.domains[name]) for name, code in codes.items())
    ):
        raise MalformedMessageError("its branch does not fit the variables")
    if not branch.contacts <= start.keys.keys() or (branch.separator and not branch.parent):
        raise MalformedMessageError("its branch does not fit the tree")


def check_query(query: Query, start: Start) -> None:
    """An agent that knows of peers does not send its costs without their masks."""
    if query.partners is None:
        return
    peers = {*start.keys, *start.followers, *(peer.agent for peer in start.deciders.values())}
    if len(set(query.partners.values())) < min(len(peers) - bool(start.ring_members), 2):
        raise MalformedMessageError("it names too few partners to mask costs with")
    if any(start.keys.get(peer, key) != key for peer, key in query.partners.items()):
        raise MalformedMessageError("it changes the key of a peer")


def check_stop(stop: Stop, subproblem: Subproblem) -> None:
    if stop.digest and stop.stage:
        raise MalformedMessageError("it names both a stage and a heuristic's candidate")
    is_share = stop.digest and subproblem.stages
    if stop.agreed and not is_share and stop.agreed.values.keys() != subproblem.public:
        raise MalformedMessageError("its values are not those of this agent's variables")
    if stop.agreed and len(stop.agreed.costs) != (1 if stop.is_numbered else len(subproblem.tiers)):
        raise MalformedMessageError("its costs do not fit the objective")


class CandidateChecker:
    """Confirms a candidate, and completes it if it leaves private variables open.

    Its `solver` has no budgets, which a good candidate may exceed. It remembers its last answer,
    since each report asks again.
    """

    def __init__(self, solver: LocalSolver) -> None:
        self._solver = solver
        self._last: tuple[Values, LocalSolution | None] | None = None

    def __call__(self, candidate: Values) -> LocalSolution | None:
        if self._last is None or self._last[0] != candidate:
            self._last = candidate, self._check(candidate)
        return self._last[1]

    def _check(self, candidate: Values) -> LocalSolution | None:
        solver, subproblem = self._solver, self._solver.subproblem
        costs = subproblem.costs_if_solved(candidate) if subproblem.heuristic_factory else None
        if costs is not None:
            return LocalSolution(candidate, costs)
        outcome = solver.solve([Unary(name, "==", value) for name, value in candidate.items()])
        return solver.local_solution(outcome.values) if isinstance(outcome, Solution) else None
