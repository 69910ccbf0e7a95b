"""A subproblem: all that one agent knows of a problem."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Set
from dataclasses import field
from typing import NamedTuple, Protocol

from accord.core.errors import InputError
from accord.core.expressions.costs import Term, Tier
from accord.core.expressions.evaluate import UndefinedError
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Expression, Operation
from accord.core.frozen import Frozen
from accord.core.primitives.atoms import COMPARE, Unary, Values
from accord.core.primitives.constraints import AllDifferent, Constraint, Member, NoOverlap
from accord.core.primitives.domain import Domain
from accord.core.solver.engines.interface import Engine
from accord.core.solver.mesh import WorkerFactory
from accord.core.solver.ring import Heuristic
from accord.core.solver.stages import Stages

PIN = "\0pin:"
"""The start of the subject of a rule that fixes a variable for the user."""


class Rule(NamedTuple):
    """A constraint and the subject by which a conflict may name it."""

    constraint: Constraint
    subject: str | None = None


class HeuristicFactory(Protocol):
    """Makes a scenario's own `Heuristic`. It may know structure that the rules do not show."""

    def heuristic(self, subproblem: Subproblem, previous: Values, seed: int) -> Heuristic:
        """`previous` are the public values of the last answer, if there was one."""


class Calendar(Protocol):
    """A party's busy time in any unit, by which its agent measures what its refusals show."""

    @property
    def busy(self) -> Domain: ...

    @property
    def cap(self) -> float | None:
        """The largest share of `busy` that others may come to know for certain."""

    @property
    def longest(self) -> int:
        """The most time that lies under one value of one variable."""

    def under(self, name: str, values: Domain) -> Domain:
        """The busy time that the variable would take at any of these values."""

    def with_only(self, busy: Domain) -> Subproblem:
        """The subproblem that the party would have if the rest of its busy time were free."""


class Subproblem(Frozen):
    """One agent's variables and constraints.

    `domains` has every variable that the rules mention. Those in `public` may be named on the bus,
    because other agents hold them too or they belong to the published answer. A public name means
    the same variable in every subproblem. The other variables never leave the agent.

    `subjects` are what a conflict is made of: the subjects of rules, or public variables such as
    meetings, which are left out by dropping them from every constraint. They go to the convener, so
    a private rule's subject must say nothing of its content.

    `tiers` hold the agent's costs. All subproblems have the same number and kinds of tiers.

    If all subproblems have a `heuristic_factory`, its heuristics (`ring.py`) run in place of
    distributed breakout. A subproblem with `stages` has a growing horizon (`stages.py`), and may
    have a `worker_factory` instead (`mesh.py`). If all subproblems have a `priority`, it sets the
    order of the agents, least first.

    A stage's `planner` makes a special engine, given a function that makes empty general ones. That
    engine is told the variables, rules, budgets and nogoods as usual, and may know constraints that
    no rule states.

    A public variable with one of the `guards` matters to the agent only while that equality holds,
    as a meeting's start does to a room. Guards are public, and only spare the agent some questions.
    """

    agent: str
    domains: Mapping[str, Domain]
    public: frozenset[str]
    rules: tuple[Rule, ...]
    subjects: tuple[str, ...] = ()
    tiers: tuple[Tier, ...] = ()
    heuristic_factory: HeuristicFactory | None = None
    stages: Stages[Subproblem] | None = None
    priority: int | None = None
    planner: Callable[[Callable[[], Engine]], Engine] | None = None
    calendar: Calendar | None = None
    guards: Mapping[str, Unary] = field(default_factory=dict)
    worker_factory: WorkerFactory | None = None

    def __post_init__(self) -> None:
        if not self.agent.strip("\0"):
            raise InputError(f"{self.agent!r} cannot name an agent")
        # Atoms are tuples: over a variable called "<=", a difference would equal a comparison.
        # Names that start with NUL are kept for auxiliary variables and budgets.
        for name in self.domains:
            if name in COMPARE or name.startswith("\0"):
                raise InputError(f"{name!r} cannot be used as a name")

    def without(self, subjects: Collection[str]) -> Subproblem:
        """A relaxation of the subproblem: these subjects are left out, and so are all costs."""
        dropped = self.domains.keys() & subjects
        rules = (
            Rule(kept, rule.subject)
            for rule in self.rules
            if rule.subject not in subjects and (kept := _without(rule.constraint, dropped))
        )
        return Subproblem(
            self.agent,
            {name: domain for name, domain in self.domains.items() if name not in dropped},
            self.public - dropped,
            tuple(rules),
            tuple(subject for subject in self.subjects if subject not in subjects),
            tuple(Tier(tier.aggregate, ()) for tier in self.tiers),
        )

    def tightens(self, earlier: Subproblem) -> bool:
        """Whether this subproblem implies all that the earlier one does. False if unsure."""
        if self.stages or earlier.stages:
            return False
        added = self.domains.keys() - earlier.domains.keys()
        constraints = {_without(rule.constraint, added) for rule in self.rules}
        allowed, allowed_earlier = self.own_domains(), earlier.own_domains()
        return (
            all(
                name in allowed and not allowed[name] - allowed_earlier[name]
                for name in earlier.domains
            )
            and all(isinstance(c, Member) or c in constraints for c, _ in earlier.rules)
            and earlier._terms() <= self._terms()
        )

    def own_domains(self) -> dict[str, Domain]:
        """The declared domains, less what the subproblem's unary rules forbid."""
        domains = dict(self.domains)
        for member, _ in self.rules:
            if isinstance(member, Member):
                domains[member.variable] &= member.allowed
        return domains

    def costs_if_solved(self, values: Values) -> tuple[int, ...] | None:
        """The subproblem's cost in each tier, if these values are a whole solution of it."""
        if not all(name in values and values[name] in d for name, d in self.domains.items()):
            return None
        if not all(rule.constraint.holds(values) for rule in self.rules):
            return None
        try:
            costs = [(tier, [cost.value(values) for cost in tier.costs]) for tier in self.tiers]
        except UndefinedError:
            return None
        return tuple(max(c, default=0) if t.aggregate == "max" else sum(c) for t, c in costs)

    def _terms(self) -> set[Term]:
        """The costs that are constraints too, since they must be defined."""
        return {cost for tier in self.tiers for cost in tier.costs if isinstance(cost, Term)}


def _without(constraint: Constraint, dropped: Set[str]) -> Constraint | None:
    """What a constraint still says of its other variables, as far as that is plain."""
    if not dropped or dropped.isdisjoint(constraint.scope):
        return constraint
    match constraint:
        case AllDifferent(scope):
            return AllDifferent(tuple(name for name in scope if name not in dropped))
        case NoOverlap(tasks, gaps):
            kept = [
                i for i, task in enumerate(tasks) if dropped.isdisjoint(NoOverlap((task,)).scope)
            ]
            kept_gaps = gaps and tuple(tuple(gaps[i][j] for j in kept) for i in kept)
            return NoOverlap(tuple(tasks[i] for i in kept), kept_gaps or None)
        case Formula(Operation("<=", (Operation("+", loads), int(limit)))) if all(
            map(_is_load, loads)
        ):
            rest = tuple(load for load in loads if dropped.isdisjoint(Formula(load).scope))
            return Formula(Operation("<=", (Operation("+", rest), limit))) if rest else None
    return None


def _is_load(term: Expression) -> bool:
    """Whether the term is never negative by its form, so that a sum is no larger without it."""
    match term:
        case Operation("if", (_, int(amount), 0)):
            return amount >= 0
    return False


class AgentInput(Protocol):
    """What a party hands to its agent. The agent's own process builds the subproblem from it.

    It may name the most `useful_processes` over which to spread a large swarm, and may say that its
    agent `has_brief_steps`, so that it does well to share a process.
    """

    @property
    def agent(self) -> str: ...

    @property
    def preloads(self) -> tuple[str, ...]:
        """The modules that its agent will import. A launcher loads them once for all agents."""

    def build(self) -> Subproblem:
        """May read the party's own files, and raises `InputError` if they are wrong."""
