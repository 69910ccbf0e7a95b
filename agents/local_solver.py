"""An agent's local solver: an engine, and the store of what the agent has learned from others."""

from __future__ import annotations

import zlib
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from accord.agents.fuzzy_repair import FuzzyRepair
from accord.broker.messages import Budget
from accord.core.primitives.atoms import Atom, Nogood, Unary, Values
from accord.core.primitives.constraints import Clause, Constraint, Linear, Member, Primitive
from accord.core.primitives.domain import Domain, Span
from accord.core.settings import Settings
from accord.core.solver.engines.interface import Core, Engine, Solution
from accord.core.solver.engines.portfolio import PortfolioEngine
from accord.core.solver.engines.pumpkin_limits import overflows, suits_pumpkin
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.subproblem import Subproblem

SLICE_SECONDS = 0.2
"""The longest that an engine runs before the agent looks at its inbox again.

So a long local solve does not cost the connection to the broker.
"""

NOGOOD_LIMIT = 20_000
"""Past this many stored nogoods, the older half is forgotten, but for the relevant ones.

Those are all that completeness needs, so forgetting can only repeat work.
"""

ATOM_LIMIT = 5_000
"""An engine keeps something for each atom that it was asked about. Past this, it is renewed."""


_PATIENT_FAILURES = 2


def is_budget(name: str) -> bool:
    """Whether a variable that is not the agent's own auxiliary stands for a cost."""
    return name.startswith("\0")


class LocalSolution(NamedTuple):
    """Values of all the subproblem's variables, and the agent's cost in each tier."""

    values: Values
    costs: tuple[int, ...]


class _Fact(NamedTuple):
    allowed: Domain
    tags: frozenset[int]


class LocalSolver:
    """A subproblem with the nogoods and domains learned from peers, loaded into one engine.

    Whatever the engine concludes rests on `tags`. What is learned is true whatever anyone's values
    or rank, so the next epoch inherits it unless one of its tags is no longer valid.
    """

    def __init__(
        self,
        flat: FlatSubproblem,
        settings: Settings,
        tag: int = 0,
        fuzzy: FuzzyRepair | None = None,
    ) -> None:
        self.flat = flat
        self.subproblem = flat.subproblem
        self.declared = dict(flat.declared)
        self._settings, self._fuzzy = settings, fuzzy
        self._own_tags = frozenset([tag])
        self._epoch_rules: list[Primitive] = []
        self._implied: list[Primitive] = []
        self._facts: dict[str, _Fact] = {}
        self._nogoods: dict[tuple[Atom, ...], tuple[Nogood, Mapping[str, Domain]]] = {}
        self._limit = NOGOOD_LIMIT
        self._engine: Engine | None = None
        self._atoms_asked: set[Atom] = set()
        self._is_cut_short = False
        self.checks = 0
        """A logical clock: it counts constraints consulted, and messages move it forward."""
        self._reload()

    def inherit(self, earlier: LocalSolver, standing_tags: Iterable[int]) -> None:
        standing = frozenset(standing_tags)
        self._facts = {
            name: fact
            for name, fact in earlier._facts.items()
            if fact.tags <= standing and name in self.subproblem.domains
        }
        self._nogoods = {key: n for key, n in earlier._nogoods.items() if n[0].tags <= standing}
        self._reload()

    def blank(self) -> LocalSolver:
        """A solver with the same settings and an empty subproblem."""
        empty = Subproblem(self.subproblem.agent, {}, frozenset(), ())
        return LocalSolver(FlatSubproblem(empty), self._settings)

    def extend(self, domains: Mapping[str, Domain], rules: Iterable[Primitive]) -> None:
        """Take on what holds for this epoch alone: budgets, or the terms of others."""
        for name, domain in domains.items():
            self.declared[name] = self.declared.get(name, domain) & domain
        self._epoch_rules += rules
        self._reload()

    def add_budgets(self, budgets: Iterable[Budget], ranges: Mapping[str, Span]) -> None:
        """The agent pays its cost from its budget. It passes on all the rest, so that no agent
        below it gets less than it could."""
        rules = []
        for tier, own, passed in budgets:
            terms = ((1, self.flat.cost_variables[tier]), *((1, n) for n in passed), (-1, own))
            rules.append(Linear(terms, "==" if passed else "<=", 0))
        self.extend({name: Domain.between(*span) for name, span in ranges.items()}, rules)

    def add_implied(self, domains: Mapping[str, Domain], rules: Iterable[Primitive]) -> None:
        """Take on rules that every answer within the budgets keeps. Only the engine gets them."""
        self._implied += rules
        self.extend(domains, ())

    def cost_limits(self) -> list[Primitive]:
        """What ties the subproblem's variables to its budgets, if it has any."""
        return [*self.flat.cost_definitions, *self._epoch_rules] if self._epoch_rules else []

    def domain(self, name: str) -> Domain:
        """The values that a variable can still take, as far as this agent has heard."""
        return self._domains[name]

    def knows(self, name: str) -> bool:
        return name in self._domains

    def restrict(self, name: str, allowed: Domain, tags: Iterable[int]) -> bool:
        """Learn that one of the agent's variables lies in `allowed`. Return whether that is new."""
        narrowed = self._domains[name] & allowed
        if narrowed == self._domains[name]:
            return False
        # The fact holds what peers said and no more, as it may outlive this agent's own rules.
        earlier = self._facts.get(name, _Fact(allowed, frozenset()))
        self._facts[name] = _Fact(earlier.allowed & allowed, earlier.tags.union(tags))
        self._load_fact(name)
        return True

    def learn(self, nogood: Nogood, ranges: Mapping[str, Domain]) -> None:
        """Store a nogood. `ranges` are the domains of those variables that the agent lacks."""
        if nogood.atoms not in self._nogoods:
            self._nogoods[nogood.atoms] = (nogood, ranges)
            self._load_nogood(nogood, ranges)

    def forget_if_full(self, agent_view: Values) -> None:
        """Keep memory bounded.

        A nogood is relevant while the agent view satisfies all that it says of the variables in
        the view. Keeping those is what textbook ABT does, and all that completeness needs.
        """
        if len(self._atoms_asked) > ATOM_LIMIT + len(self._domains):
            self._engine = None
        if len(self._nogoods) <= self._limit:
            return
        for atoms in list(self._nogoods)[: -NOGOOD_LIMIT // 2]:
            decided = (atom for atom in atoms if all(name in agent_view for name in atom.scope))
            if not all(atom.holds(agent_view) for atom in decided):
                del self._nogoods[atoms]
        self._limit = len(self._nogoods) + NOGOOD_LIMIT // 2
        self._reload()

    def solve(self, assumptions: Sequence[Atom]) -> Solution | Core | None:
        self._engine = self._engine or self._filled_engine()
        self._atoms_asked.update(assumptions)
        self.checks += len(self.flat.primitives) + len(self._epoch_rules) + len(self._nogoods)
        outcome = self._engine.solve(assumptions, SLICE_SECONDS)
        self._is_cut_short = outcome is None
        return outcome

    def solve_keeping(self, assumptions: Sequence[Atom], wishes: Values) -> Solution | Core | None:
        """Solve, giving up as few of the wished values as is easily possible.

        Each wish that goes makes the next refutation harder, so they go ever faster.
        """
        if repaired := self._repaired(assumptions, wishes):
            return repaired
        wished: list[Atom] = [Unary(name, "==", value) for name, value in wishes.items()]
        failures = 0
        while True:
            outcome = self.solve([*assumptions, *wished])
            if not isinstance(outcome, Core):
                return outcome
            blamed = [atom for atom in outcome.atoms if atom in wished]
            if not blamed:
                return outcome
            dropped = set(blamed[-(2 ** max(failures - _PATIENT_FAILURES, 0)) :])
            wished, failures = [atom for atom in wished if atom not in dropped], failures + 1

    def cheapen(self, assumptions: Sequence[Atom], found: Solution) -> Solution:
        """Lower the agent's own costs tier by tier, for as long as no slice runs out."""
        kept = list(assumptions)
        for name in self.flat.cost_variables.values():
            low = self.domain(name).min
            while low < found.values[name]:
                middle = (low + found.values[name]) // 2
                outcome = self.solve([*kept, Unary(name, "<=", middle)])
                if outcome is None:
                    return found
                low, found = (middle + 1, found) if isinstance(outcome, Core) else (low, outcome)
            kept.append(Unary(name, "<=", low))
        return found

    def local_solution(self, found: Values) -> LocalSolution:
        """An engine's solution without its auxiliary variables, and with its costs."""
        values = {name: found[name] for name in self.subproblem.domains}
        return LocalSolution(values, self.flat.costs_in(found))

    def _repaired(self, assumptions: Sequence[Atom], wishes: Values) -> Solution | None:
        """The last solution of a fuzzy subproblem, mended by Flexible Local Changes if need be.

        None proves nothing. An engine whose slice ran out is not disturbed, so that it can go on.
        """
        if not (self._fuzzy and self._fuzzy.is_available) or self._is_cut_short:
            return None
        fixed = {a.variable: a.value for a in assumptions if isinstance(a, Unary) and a[1] == "=="}
        domains = {n: self._domains[n] for n in self.subproblem.domains if n not in fixed}
        nogoods = (Clause.forbidding(nogood) for nogood, _ in self._nogoods.values())

        def confirm(values: Values) -> Solution | None:
            outcome = self.solve([*assumptions, *(Unary(n, "==", v) for n, v in values.items())])
            return outcome if isinstance(outcome, Solution) else None

        most_cost = self._most_cost(assumptions, fixed)
        return self._fuzzy.repair(domains, fixed, wishes, nogoods, most_cost, confirm)

    def _most_cost(self, assumptions: Sequence[Atom], fixed: Values) -> int:
        """What the assumptions and the budgets leave the agent in the first tier."""
        cost = self.flat.cost_variables[0]
        rules: list[Constraint] = [*assumptions, *self._epoch_rules]
        limits = [rule for rule in rules if set(rule.scope) - fixed.keys() == {cost}]

        def is_over(amount: int) -> bool:
            return not all(limit.holds({**fixed, cost: amount}) for limit in limits)

        return bisect_left(range(self.declared[cost].max + 1), True, key=is_over) - 1

    def _reload(self) -> None:
        """Start again from what is stored, since no engine can unlearn a constraint."""
        self.tags = self._own_tags
        self._domains = self.declared | self.flat.own_domains
        self._engine = None
        for name in self._facts:
            self._load_fact(name)
        for nogood, ranges in self._nogoods.values():
            self._load_nogood(nogood, ranges)

    def _filled_engine(self) -> Engine:
        """Made at the first solve, when joint propagation has made the domains small."""
        definitions = [*self.flat.cost_definitions, *self._epoch_rules, *self._implied]
        general = partial(self._new_engine, definitions)
        engine = self.subproblem.planner(general) if self.subproblem.planner else general()
        self._atoms_asked.clear()
        for name, domain in self._domains.items():
            engine.add_variable(name, domain)
        for primitive in (*self.flat.primitives, *definitions):
            engine.add(primitive)
        for nogood, _ in self._nogoods.values():
            engine.add(Clause.forbidding(nogood))
        return engine

    def _new_engine(self, definitions: Sequence[Primitive]) -> Engine:
        if not self._settings.search.looks_ahead:
            from accord.core.solver.engines.backtracking.engine import BacktrackingEngine

            return BacktrackingEngine(self._settings.search)
        seed = zlib.crc32(f"{self._settings.seed} {self.subproblem.agent}".encode())
        # Costs may be of any width, as they follow from the other variables.
        searched = {
            name: domain
            for name, domain in self._domains.items()
            if name in self.flat.own_domains or not is_budget(name)
        }
        if (
            self._settings.engine == "native"
            or not suits_pumpkin(searched, self.flat.primitives)
            or not all(self._domains.values())
            or any(overflows(definition, self._domains) for definition in definitions)
        ):
            from accord.core.solver.engines.native import NativeEngine

            return NativeEngine(seed, self._settings.search)
        return PortfolioEngine(seed)

    def _load_fact(self, name: str) -> None:
        allowed, tags = self._facts[name]
        self._domains[name] &= allowed
        self.tags |= tags
        if self._engine:
            self._engine.add(Member(name, allowed))

    def _load_nogood(self, nogood: Nogood, ranges: Mapping[str, Domain]) -> None:
        for name, domain in ranges.items():
            if name not in self._domains:
                self._domains[name] = domain
                if not (is_budget(name) or suits_pumpkin({name: domain}, ())):
                    self._engine = None
                if self._engine:
                    self._engine.add_variable(name, domain)
        self.tags |= nogood.tags
        if self._engine:
            self._engine.add(Clause.forbidding(nogood))
