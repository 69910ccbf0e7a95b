"""A subproblem with one tier of summed costs, as an integer linear program."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from math import prod

from accord.core.expressions.costs import CostTable, Tier
from accord.core.expressions.flatten_costs import flatten_tier, reachable
from accord.core.primitives.constraints import Linear, Table
from accord.core.primitives.domain import Domain
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.linear.program import ONE, Affine, Program, difference, total
from accord.core.solver.linear.rewriting import (
    AnyOf,
    Capacity,
    NotLinearError,
    Simple,
    Test,
    rewritten,
)
from accord.core.solver.linear.variables import Encoded, classes_of

_MOST_PARTS = 50_000
"""Of constraints, rows of tables and tested sets together. HiGHS would be too slow beyond that."""

_FALSE, _TRUE = Domain.between(0, 0), Domain.between(1, 1)
_BOOLEAN = _FALSE | _TRUE


class Survey:
    """How a subproblem uses its variables: it calculates with `numbers`, and has `tests` of values.

    An auxiliary that is 1 exactly if another variable passes a test is one of the `aliases`, and
    needs no column. Raises `NotLinearError`.
    """

    def __init__(self, flat: FlatSubproblem) -> None:
        costs = [cost for tier in flat.subproblem.tiers for cost in tier.costs]
        others = Tier("sum", tuple(cost for cost in costs if not isinstance(cost, CostTable)))
        auxiliaries, definitions, self.cost_variable = flatten_tier(others, flat.own_domains)
        self.domains = flat.own_domains | auxiliaries
        if not all(self.domains.values()):
            raise NotLinearError
        self.tables = [reachable(c, self.domains) for c in costs if isinstance(c, CostTable)]
        self.constraints: list[Simple] = []
        size = sum(len(table.costs) for table in self.tables)
        for primitive in (*flat.primitives, *definitions):
            for each in rewritten(primitive, self.domains):
                self.constraints.append(each)
                size += len(each.rows if isinstance(each, Table) else each[0]) or 1
                if size > _MOST_PARTS:
                    raise NotLinearError
        self.aliases: dict[str, Test] = {}
        self._find_aliases(flat.subproblem.domains)
        self.numbers = {self.cost_variable}
        self.tests: defaultdict[str, dict[Domain, None]] = defaultdict(dict)
        for name, values in self._tests():
            self.tests[name][values] = None
        for each in self.constraints:
            for linear in each.linears if isinstance(each, AnyOf) else ():
                self.numbers.update(linear.scope)

    def minded(self, name: str, declared: Domain) -> Domain:
        """The declared values, less the largest class of several that are all alike."""
        if name in self.numbers:
            return declared
        largest = max(classes_of(self.domains[name], self.tests.get(name, ())), key=len)
        return declared if largest.is_fixed else declared - largest

    def _tests(self) -> Iterator[Test]:
        yield from self.aliases.values()
        for table in self.tables:
            yield from _cells(table.scope, table.costs)
        for each in self.constraints:
            if isinstance(each, Table):
                yield from _cells(each.scope, sorted(each.rows))
            else:
                yield from each.tests if isinstance(each, AnyOf) else (t for _, t in each.loads)

    def _find_aliases(self, own: Collection[str]) -> None:
        """Also merge what one value of an auxiliary implies of a variable, which is tighter."""
        implied: dict[tuple[Test, str], Domain] = {}
        rest: list[Simple] = []
        for each in self.constraints:
            match each:
                case AnyOf((unless, (name, values)), ()) if unless.variable not in own:
                    implied[unless, name] = implied.get((unless, name), values) & values
                case _:
                    rest.append(each)
        for (unless, name), values in list(implied.items()):
            flag, opposite = unless.variable, (Test(unless.variable, _TRUE), name)
            is_flag = unless.values == _FALSE and self.domains[flag] == _BOOLEAN and name in own
            is_exact = implied.get(opposite) == self.domains[name] - values
            if is_flag and is_exact and flag not in self.aliases:
                self.aliases[flag] = Test(name, values)
                del implied[unless, name], implied[opposite]
        merged = (AnyOf((unless, Test(name, values))) for (unless, name), values in implied.items())
        self.constraints = [*rest, *merged]


class Linearisation:
    """The `program` has the same solutions as the subproblem, and `cost` is the agent's cost.

    The variables in `numbers` get a number even if the subproblem does not calculate with them. In
    `categories`, each value is alone in its class if the variable has a number.
    """

    def __init__(
        self, survey: Survey, numbers: Collection[str] = (), categories: Collection[str] = ()
    ) -> None:
        self.program, self._aliases = Program(), survey.aliases
        self.variables: dict[str, Encoded] = {}
        for name, domain in survey.domains.items():
            if name not in survey.aliases:
                is_number = name in survey.numbers or name in numbers
                tests: Collection[Domain] = survey.tests.get(name, ())
                if is_number and name in categories:
                    tests = [Domain.between(value, value) for value in domain]
                self.variables[name] = Encoded(self.program, domain, tests, is_number)
        for each in survey.constraints:
            self._require(each)
        self.cost = total([self._number(survey.cost_variable), *map(self._cost, survey.tables)])

    def _require(self, constraint: Simple) -> None:
        program = self.program
        match constraint:
            case AnyOf((), (linear,)):
                self._require_linear(linear, ONE)
            case AnyOf((test,), (linear,)):
                self._require_linear(linear, difference(ONE, self._passes(test)))
            case AnyOf(tests, linears):
                flags = [program.column() for _ in linears]
                for linear, flag in zip(linears, flags, strict=True):
                    self._require_linear(linear, flag)
                program.at_most(ONE, total([*map(self._passes, tests), *flags]))
            case Capacity(loads, limit):
                program.at_most(Affine.of((by, self._passes(t)) for by, t in loads), Affine(limit))
            case Table(scope, rows):
                program.equal(total(self._row_flags(scope, sorted(rows))), ONE)

    def _require_linear(self, linear: Linear, when: Affine) -> None:
        left = Affine.of((by, self._number(name)) for by, name in linear.terms)
        right = Affine(linear.constant)
        if linear.relation == "==" and when == ONE:
            self.program.equal(left, right)
            return
        self.program.at_most(left, right, when)
        if linear.relation == "==":
            self.program.at_most(right, left, when)

    def _cost(self, table: CostTable) -> Affine:
        scope, rows = table.scope, list(table.costs)
        flags = self._row_flags(scope, rows)
        if len(rows) == prod(len(self.variables[name].domain) for name in scope):
            self.program.equal(total(flags), ONE)
        else:
            for row, flag in zip(rows, flags, strict=True):
                cells = map(self._passes, _cells(scope, [row]))
                self.program.at_most(total(cells, 1 - len(scope)), flag)
        rises = (table.costs[row] - table.default for row in rows)
        return Affine.of(zip(rises, flags, strict=True), table.default)

    def _row_flags(self, scope: Sequence[str], rows: Sequence[tuple[int, ...]]) -> list[Affine]:
        """A flag for each row, which can be 1 only if the variables have the row's values."""
        if len(scope) == 1:
            return list(map(self._passes, _cells(scope, rows)))
        flags = [self.program.column() for _ in rows]
        for at, name in enumerate(scope):
            by_value: Mapping[int, list[Affine]] = defaultdict(list)
            for row, flag in zip(rows, flags, strict=True):
                by_value[row[at]].append(flag)
            for value, own in by_value.items():
                self.program.at_most(total(own), self._passes(Test(name, Domain.of([value]))))
        return flags

    def _passes(self, test: Test) -> Affine:
        if test.variable not in self._aliases:
            return self.variables[test.variable].is_in(test.values)
        flag = self._number(test.variable)
        return Affine.of([(1 in test.values, flag), (0 in test.values, difference(ONE, flag))])

    def _number(self, name: str) -> Affine:
        if name in self._aliases:
            return self._passes(self._aliases[name])
        number = self.variables[name].number
        assert number is not None
        return number


def _cells(scope: Sequence[str], rows: Iterable[tuple[int, ...]]) -> Iterator[Test]:
    for row in rows:
        yield from (Test(n, Domain.between(v, v)) for n, v in zip(scope, row, strict=True))
