"""Variable and value ordering: which decision the native engine makes next.

The engine halves a domain of over 32 values instead of enumerating it.

Under `weighted-degree`, the seed breaks ties, and `cbj` restarts now and then.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from random import Random

from accord.core.choices import VariableOrder
from accord.core.primitives.constraints import Primitive
from accord.core.settings import Search
from accord.core.solver.engines.search.least_constraining import least_constraining
from accord.core.solver.engines.search.min_conflicts import MinConflicts
from accord.core.solver.engines.search.min_width import min_width_order
from accord.core.solver.engines.search.slack import Sequencer
from accord.core.solver.facts import Fact, Variable
from accord.core.solver.network import Network

_WIDEST_ENUMERATED = 32
_GROWTH = 1.05
_HEAVIEST = 1e100


class Brancher:
    """Orders pairs of tasks if asked to, then picks a variable and a value as `search` says.

    A variable's weight is its degree plus its share in recent conflicts.
    """

    def __init__(self, network: Network, search: Search, seed: int) -> None:
        self._network = network
        self._search = search
        self._random = Random(seed)
        self._weights: dict[Variable, float] = {}
        self._scopes: dict[Variable, list[list[Variable]]] = {}
        self._last: dict[Variable, int] = {}
        self._increment = 1.0
        self._sequencer = Sequencer(network) if search.pairs == "slack" else None
        self._min_conflicts = (
            MinConflicts(self._random) if search.values == "min-conflicts" else None
        )
        self._has_advice = False
        self._graph: list[tuple[str, ...]] = []
        self._places: dict[str, int] = {}
        """In the minimum-width order, which is found anew whenever the graph has grown."""
        self.wide: set[Variable] = set()
        """The variables that were wide when they were added."""
        self.defers_wide = False
        self._bisected: set[Variable] = set()

    def add_variable(self, variable: Variable) -> None:
        if variable.domain.is_wide:
            self.wide.add(variable)
        self._weights[variable] = 1 + self._random.random()
        self._scopes[variable], self._places = [], {}

    def note_constraint(self, constraint: Primitive) -> None:
        scope = [self._network.variables[name] for name in constraint.scope]
        self._weigh(scope, 1.0)
        if "degree" in self._search.variables:
            for variable in set(scope):
                self._scopes[variable].append(scope)
        if "min-width" in self._search.variables:
            self._graph.append(constraint.scope)
            self._places = {}
        if self._sequencer:
            self._sequencer.add(constraint)
        if self._min_conflicts:
            self._min_conflicts.add(constraint)
        self.note_new_query()

    def note_new_query(self) -> None:
        self._bisected.clear()
        self._has_advice = False

    def note_conflict(self, involved: Collection[Variable]) -> None:
        decisions = self._network.store.decisions
        if decisions and decisions[-1][0] in self.wide:
            self._bisected.update((decisions[-1][0], *involved))
        self._weigh(involved, self._increment)
        self._increment *= _GROWTH
        if self._increment > _HEAVIEST:
            self._weights = {each: weight / _HEAVIEST for each, weight in self._weights.items()}
            self._increment /= _HEAVIEST

    def remember_values(self) -> None:
        """Call before values are undone: each is tried first when its variable's turn comes."""
        self._last.update({each: each.min for each in self._weights if each.size == 1})

    def choose(self) -> Iterator[Fact | None]:
        """Yields None wherever it can be interrupted, then a fact that is not false.

        It yields no fact when the variables' values are a solution.
        """
        if self._min_conflicts and not self._has_advice:
            yield from self._min_conflicts.improve(list(self._weights), self._last)
            self._has_advice = True
        if "min-width" in self._search.variables and not self._places:
            names = yield from min_width_order([each.name for each in self._weights], self._graph)
            self._places = {name: place for place, name in enumerate(names)}
        is_open = self._open_test()
        if self._sequencer and (order := self._sequencer.choose(is_open)):
            yield order
        elif candidates := list(filter(is_open, self._weights)):
            if self.defers_wide:
                candidates = [each for each in candidates if each not in self.wide] or candidates
            for rule in self._search.variables:
                scores = self._scores(rule, candidates)
                best = max(scores)
                candidates = [
                    c for c, score in zip(candidates, scores, strict=True) if score == best
                ]
            yield from self._choose_value(candidates[0])

    def _open_test(self) -> Callable[[Variable], bool]:
        store = self._network.store
        if store.cascades:
            return lambda variable: variable.size > 1
        # Only a decision has a variable's constraints checked, so even a last value needs one.
        assigned = {variable for variable, values in store.decisions if values.is_fixed}
        return lambda variable: variable not in assigned

    def _scores(self, rule: VariableOrder, variables: list[Variable]) -> list[float]:
        match rule:
            case "static":
                return [0] * len(variables)
            case "min-width":
                return [-self._places[variable.name] for variable in variables]
            case "fail-first":
                return [-variable.size for variable in variables]
            case "degree":
                return [self._degree(variable) for variable in variables]
            case "weighted-degree":
                return [self._weights[variable] / variable.size for variable in variables]

    def _degree(self, variable: Variable) -> int:
        return sum(
            any(other.size > 1 and other is not variable for other in scope)
            for scope in self._scopes[variable]
        )

    def _choose_value(self, variable: Variable) -> Iterator[Fact | None]:
        store = self._network.store
        last = self._last.get(variable)
        middle = (variable.min + variable.max) // 2
        is_wide = variable.size > _WIDEST_ENUMERATED
        if self._search.values == "lcv" and variable.size > 1:
            halves = [variable.at_most(middle), variable.at_least(middle + 1)]
            options = halves if is_wide else list(map(variable.equal_to, variable.domain))
            others = [other for other in self._weights if other is not variable]
            yield from least_constraining(store, options, others)
        elif last is not None and last in variable.domain:
            yield variable.equal_to(last)
        elif is_wide and variable in self.wide and variable not in self._bisected:
            yield variable.at_most(variable.min)  # which no consistent network of lags refuses
        elif is_wide:
            yield variable.at_most(middle)
        else:
            yield (variable.at_most if store.cascades else variable.equal_to)(variable.min)

    def _weigh(self, variables: Iterable[Variable], amount: float) -> None:
        for variable in variables:
            if variable in self._weights:  # not so the switches of assumptions and of pairs
                self._weights[variable] += amount
