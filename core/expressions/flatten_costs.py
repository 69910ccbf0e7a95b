"""Turns one agent's costs into a variable, and the primitives that define it."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from math import gcd, prod

from accord.core.errors import InputError
from accord.core.expressions.costs import Cost, CostTable, Penalty, Term, Tier
from accord.core.expressions.flattening.arithmetic import Arithmetic
from accord.core.expressions.flattening.conditions import FALSE, all_of, negation
from accord.core.expressions.flattening.encoding import Encoding
from accord.core.expressions.flattening.sums import ZERO, Sum
from accord.core.expressions.flattening.translation import Translation
from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import Clause, Primitive, reject_unknown
from accord.core.primitives.domain import Domain

# `x != a` costs an engine no Boolean, and a bound does. So only a wider gap between the values
# that a table lists is covered by its bounds.
_WIDEST_SPELLED_GAP = 32

Rows = Mapping[tuple[int, ...], int]


def flatten_tier(
    tier: Tier, domains: Mapping[str, Domain]
) -> tuple[dict[str, Domain], list[Primitive], str]:
    """Auxiliaries and primitives as from `flatten`, and the auxiliary for the agent's cost.

    The cost's domain is an interval. The primitives rule out only the values under which a term is
    undefined. Raises `InputError` if a cost could overflow an engine.
    """
    encoding = Encoding(domains)
    translation = Translation(encoding)
    if not all(domains[name] for cost in tier.costs for name in cost.scope):
        encoding.require(FALSE)
        sums = [ZERO]
    else:
        try:
            sums = [_sum(cost, encoding, translation) for cost in tier.costs]
        except RecursionError:  # within the nesting limit, but called from deep in a stack
            raise InputError("the expression is nested too deeply; split it up") from None
    is_largest = tier.aggregate == "max" and len(sums) > 1
    own = Arithmetic(encoding).maximum(sums) if is_largest else Sum.of(sums)
    interval = Domain.between(*own.bounds(encoding.domains))
    name = own.variable
    if name is None or encoding.auxiliaries.get(name) != interval:
        name = encoding.fresh(interval)
        encoding.require(encoding.compare(encoding.value_of(name), "==", own))
    return encoding.auxiliaries, encoding.primitives, name


def _sum(cost: Cost, encoding: Encoding, translation: Translation) -> Sum:
    match cost:
        case Term(expression):
            encoding.require(translation.defined(expression))
            return translation.term(expression)
        case Penalty(formula, weight):
            expression = formula.expression
            holds = all_of(translation.defined(expression), translation.truth(expression))
            return encoding.indicator(negation(holds)) * weight
        case CostTable():
            return _table(reachable(cost, encoding.domains), encoding)
        case _:
            return reject_unknown(cost)


def reachable(table: CostTable, domains: Mapping[str, Domain]) -> CostTable:
    """The same costs, with each variable once and only the rows that the domains allow."""
    scope = tuple(dict.fromkeys(table.scope))
    rows = {}
    for row, cost in table.costs.items():
        values = dict(zip(table.scope, row, strict=True))
        pairs = zip(table.scope, row, strict=True)
        if all(value == values[name] and value in domains[name] for name, value in pairs):
            rows[tuple(values.values())] = cost
    return CostTable(scope, rows, table.default)


def _table(table: CostTable, encoding: Encoding) -> Sum:
    domains = [encoding.domains[name] for name in table.scope]
    size = prod(map(len, domains))
    costs = _taken(table.costs, size, table.default)
    if len(costs) == 1:
        return Sum(costs.pop())
    if len(costs) == len(domains) == 2:
        diagonal = {row: cost for row, cost in table.costs.items() if row[0] == row[1]}
        rest = {row: cost for row, cost in table.costs.items() if row[0] != row[1]}
        common = len(domains[0] & domains[1])
        equal = _taken(diagonal, common, table.default)
        different = _taken(rest, size - common, table.default)
        if len(equal) == len(different) == 1:
            left, right = map(encoding.value_of, table.scope)
            if abs(min(equal)) < abs(min(different)):
                relation, (base,), (other,) = "!=", equal, different
            else:
                relation, (base,), (other,) = "==", different, equal
            flag = encoding.indicator(encoding.compare(left, relation, right))
            return Sum(base) + flag * (other - base)
    base = min(costs, key=abs)
    step = gcd(*(cost - base for cost in costs))
    name = encoding.fresh(Domain.between((min(costs) - base) // step, (max(costs) - base) // step))
    for unless, cost in _cases(table, domains, ()):
        level = Unary(name, "==", (cost - base) // step)
        encoding.primitives.append(Clause((*unless, level)))
    return Sum(base) + encoding.value_of(name) * step


def _taken(rows: Rows, size: int, default: int) -> set[int]:
    """The costs that occur among `size` rows, of which these are listed."""
    return {*rows.values(), default} if len(rows) < size else set(rows.values())


def _cases(
    table: CostTable, domains: list[Domain], unless: tuple[Unary, ...]
) -> Iterator[tuple[tuple[Unary, ...], int]]:
    """Splits the rows into cases of one cost, each given by the atoms that are all false in it.

    It goes one variable at a time and only into listed rows, so their number bounds the work.
    """
    costs = _taken(table.costs, prod(map(len, domains)), table.default)
    if len(costs) == 1:
        yield unless, costs.pop()
        return
    name, domain = table.scope[0], domains[0]
    branches: dict[int, dict[tuple[int, ...], int]] = {}
    for row, cost in table.costs.items():
        branches.setdefault(row[0], {})[row[1:]] = cost
    for value, rows in branches.items():
        branch = CostTable(table.scope[1:], rows, table.default)
        yield from _cases(branch, domains[1:], (*unless, Unary(name, "!=", value)))
    for below, above in pairwise([domain.min - 1, *sorted(branches), domain.max + 1]):
        gap = domain.clipped(below + 1, above - 1)
        if len(gap) > _WIDEST_SPELLED_GAP:
            sides = Unary(name, "<=", below), Unary(name, ">=", above)
            yield (*unless, *(side for side in sides if side.value in domain)), table.default
        else:
            yield from (((*unless, Unary(name, "!=", value)), table.default) for value in gap)
