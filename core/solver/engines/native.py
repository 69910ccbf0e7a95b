"""The native engine: by default, search that maintains arc consistency and learns nogoods.

Assumption `i` is the decision of level `i + 1`, and search goes on above those levels. A call
leaves its levels in place, so that the next one starts from whatever the two have in common.
"""

from collections.abc import Iterable, Iterator, Sequence
from time import monotonic

from accord.core.primitives.atoms import Atom, Difference, Unary
from accord.core.primitives.constraints import Primitive
from accord.core.primitives.domain import Domain
from accord.core.settings import Search
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.engines.search.analysis import analyse, decisions_behind
from accord.core.solver.engines.search.branching import Brancher
from accord.core.solver.engines.search.case_splits import CaseSplits
from accord.core.solver.facts import Fact, Variable, is_false, is_true, negated
from accord.core.solver.network import Network
from accord.core.solver.propagators.nogoods import WatchedNogood
from accord.core.solver.store import ConflictError, Propagator

_MOST_LEARNED = 1_000
_FIRST_RESTART = 100
# Search ends even though it forgets, because the runs between restarts grow without bound.
_RESTART_GROWTH = 1.2


class NativeEngine:
    """An `Engine` for every constraint. The same seed and calls give the same answers.

    `nodes` counts its decisions, other than assumptions, and `dead_ends` its conflicts.
    """

    def __init__(self, seed: int = 0, search: Search | None = None) -> None:
        search = search or Search()
        self.nodes = self.dead_ends = 0
        self._network = Network(cascades=search.consistency == "mac")
        self._store = self._network.store
        self._brancher = Brancher(self._network, search, seed)
        self._splits = CaseSplits()
        self._named: list[Variable] = []
        """The caller's variables, as opposed to the Booleans of case splits."""
        self._choosing: Iterator[Fact | None] | None = None
        self._recover = self._backjump if search.backtracking == "cbj" else self._step_back
        self._assumptions: list[Atom] = []
        self._switches: dict[Difference, tuple[Fact, Propagator]] = {}
        self._learned: list[tuple[int, WatchedNogood]] = []
        # Without weights, a restart would only make the same decisions again.
        self._restarts = "weighted-degree" in search.variables
        self._conflicts = 0
        self._patience: float = _FIRST_RESTART

    def add_variable(self, name: str, domain: Domain) -> None:
        self._declare(name, domain)
        if not self._network.refuted:
            self._named.append(self._network.variables[name])

    def add(self, constraint: Primitive) -> None:
        self._post(constraint)
        if self._brancher.wide and not self._network.refuted:
            scope = map(self._network.variables.__getitem__, constraint.scope)
            self._splits.note_constraint(constraint, self._wide_among(scope))

    def solve(self, assumptions: Sequence[Atom], seconds: float) -> Solution | Core | None:
        deadline = monotonic() + seconds
        if not self._network.refuted:
            self._assume(list(dict.fromkeys(assumptions)))
        while not self._network.refuted:
            try:
                moving = self._store.propagate(deadline, is_patient=False)
            except ConflictError as conflict:
                self.dead_ends += 1
                self._recover(conflict.facts)
            else:
                if moving:
                    self._note_failure(moving, is_severe=True)
                # A decision is the way out of slow convergence, so it does not wait for the end.
                is_due = bool(moving) or self._store.is_settled
                if is_due and not self._split_cases() and (answer := self._descend()) is not None:
                    return answer
            if monotonic() >= deadline:
                return None
        return Core(())

    def _declare(self, name: str, domain: Domain) -> None:
        self._choosing = None
        self._network.add_variable(name, domain)
        if not self._network.refuted:
            self._brancher.add_variable(self._network.variables[name])

    def _post(self, constraint: Primitive) -> None:
        self._backtrack(0)
        self._network.add(constraint)
        if not self._network.refuted:
            self._brancher.note_constraint(constraint)

    def _wide_among(self, variables: Iterable[Variable]) -> list[str]:
        return [each.name for each in variables if each in self._brancher.wide]

    def _note_failure(self, involved: Iterable[Variable], is_severe: bool = False) -> None:
        if self._brancher.wide:
            self._splits.note_failure(self._wide_among(involved), is_severe)
            self._brancher.defers_wide = bool(self._splits.failing)

    def _split_cases(self) -> bool:
        """Post the case splits that are due. Returns whether search must restart for them."""
        booleans, constraints = self._splits.take()
        for name in booleans:
            self._declare(name, Domain.between(0, 1))
        for constraint in constraints:
            self._post(constraint)
        return bool(constraints)

    def _assume(self, assumptions: list[Atom]) -> None:
        if assumptions == self._assumptions:
            return
        common = 0
        for old, new in zip(self._assumptions, assumptions, strict=False):
            if old != new:
                break
            common += 1
        self._backtrack(common)
        for atom in self._assumptions[common:]:
            if isinstance(atom, Difference):
                self._store.detach(self._switch(atom)[1])
        for atom in assumptions[common:]:
            if isinstance(atom, Difference):
                self._store.attach(self._switch(atom)[1])
        self._assumptions = assumptions
        self._brancher.note_new_query()
        self._conflicts, self._patience = 0, _FIRST_RESTART

    def _switch(self, atom: Difference) -> tuple[Fact, Propagator]:
        """A fact that stands for the atom in decisions and nogoods, and what enforces it."""
        if atom not in self._switches:
            on = Variable(str(atom), Domain.between(0, 1)).equal_to(1)
            self._switches[atom] = on, self._network.lag(atom, on)
        return self._switches[atom]

    def _descend(self) -> Solution | Core | None:
        """Make the next assumption or decision, unless the answer is at hand."""
        level = self._store.level
        if level < len(self._assumptions):
            atom = self._assumptions[level]
            fact = self._network.fact(atom) if isinstance(atom, Unary) else self._switch(atom)[0]
            if is_false(fact):
                blamed = sorted(decisions_behind(self._store, [negated(fact)]))
                return Core((*(self._assumptions[each - 1] for each in blamed), atom))
            self._store.decide(fact)
            return None
        choosing, self._choosing = self._choosing or self._brancher.choose(), None
        for decision in choosing:
            if decision:
                self.nodes += 1
                self._store.decide(decision)
                return None
            if self._store.is_settled:  # or the domains would change under the choice
                self._choosing = choosing
                return None
        if not self._store.is_settled:
            return None
        return Solution({each.name: each.min for each in self._named})

    def _step_back(self, conflict: Sequence[Fact]) -> None:
        """Backtrack chronologically: refute the last decision, whether it is to blame or not.

        The decisions to blame are traced only so that cores stay small.
        """
        store = self._store
        while store.level:
            involved = [variable for variable, _ in conflict]
            self._brancher.note_conflict(involved)
            self._note_failure(involved)
            earlier = sorted(decisions_behind(store, conflict) - {store.level})
            last, because = store.decisions[-1], [store.decisions[level - 1] for level in earlier]
            self._backtrack(store.level - 1)
            if not is_true(last):
                store.forbid(last, because)
                return
            conflict = [last, *because]
        self._network.refuted = True

    def _backjump(self, conflict: Sequence[Fact]) -> None:
        facts, levels, involved, mentioned = analyse(self._store, conflict)
        if not facts:
            self._network.refuted = True
            return
        self._brancher.note_conflict(involved)
        self._note_failure(mentioned)
        self._backtrack(levels[1] if len(levels) > 1 else 0)
        if nogood := self._network.nogoods.learn(facts):
            self._learned.append((len(set(levels)), nogood))
        if len(self._learned) > _MOST_LEARNED:
            self._forget_half()
        self._conflicts += 1
        if self._restarts and self._conflicts >= self._patience:
            self._conflicts, self._patience = 0, self._patience * _RESTART_GROWTH
            self._backtrack(len(self._assumptions))

    def _forget_half(self) -> None:
        """Keep the nogoods that span the fewest levels and, of equals, the newest."""
        self._learned.sort(key=lambda entry: -entry[0])
        half = len(self._learned) // 2
        for _, nogood in self._learned[:half]:
            self._network.nogoods.forget(nogood)
        del self._learned[:half]

    def _backtrack(self, level: int) -> None:
        self._choosing = None
        if level < self._store.level:
            self._brancher.remember_values()
            self._store.backtrack(level)
