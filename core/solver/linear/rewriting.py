"""Rewrites primitives as the few kinds that have a plain linear form."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import combinations, product
from math import prod
from typing import NamedTuple

from accord.core.primitives.atoms import Atom, Difference, Unary
from accord.core.primitives.constraints import (
    AllDifferent,
    Clause,
    Cumulative,
    Element,
    Linear,
    Maximum,
    Member,
    NoOverlap,
    Predicate,
    Primitive,
    Product,
    Table,
    reject_unknown,
)
from accord.core.primitives.domain import Domain

MOST_CASES = 2_000
"""No constraint is spelled out for more values or rows than this."""


class NotLinearError(Exception):
    """A subproblem has no linear form of a useful size."""


class Test(NamedTuple):
    """The variable has one of these values."""

    variable: str
    values: Domain


class AnyOf(NamedTuple):
    """One of the tests passes, or one of the linear constraints holds. Those have no `!=`."""

    tests: tuple[Test, ...]
    linears: tuple[Linear, ...] = ()


class Capacity(NamedTuple):
    """The loads of the tests that pass add up to at most the limit."""

    loads: tuple[tuple[int, Test], ...]
    limit: int


Simple = AnyOf | Capacity | Table
"""The rows of such a table are the allowed ones."""


def rewritten(primitive: Primitive, domains: Mapping[str, Domain]) -> Iterator[Simple]:  # noqa: C901
    match primitive:
        case Member(name, allowed):
            yield AnyOf((Test(name, domains[name] & allowed),))
        case Clause(atoms):
            yield _any_of(atoms, (), domains)
        case Linear(terms, relation, constant, when):
            cases = [Linear(terms, relation, constant)]
            if relation == "!=":
                negated = tuple((-by, name) for by, name in terms)
                cases = [Linear(terms, "<=", constant - 1), Linear(negated, "<=", -constant - 1)]
            yield _any_of((when.negated(),) if when else (), tuple(cases), domains)
        case Product(left, right, result):
            few, other = sorted((left, right), key=lambda name: len(domains[name]))
            for value in _listed(domains[few]):
                equation = Linear(((value, other), (-1, result)), "==", 0)
                yield _any_of((Unary(few, "!=", value),), (equation,), domains)
        case Maximum(operands, result):
            yield from (_any_of((Difference(n, result, 0),), (), domains) for n in operands)
            yield _any_of(tuple(Difference(result, n, 0) for n in operands), (), domains)
        case Element(index, items, result):
            yield from rewritten(Member(index, Domain.between(0, len(items) - 1)), domains)
            for at, item in enumerate(items):
                equation = Linear(((1, item), (-1, result)), "==", 0)
                yield _any_of((Unary(index, "!=", at),), (equation,), domains)
        case AllDifferent(scope) if any(len(domains[name]) > MOST_CASES for name in scope):
            for one, other in combinations(scope, 2):
                yield from rewritten(Linear(((1, one), (-1, other)), "!=", 0), domains)
        case AllDifferent(scope):
            ones = (1,) * len(scope)
            yield from rewritten(Cumulative(scope, ones, ones, 1), domains)
        case Cumulative():
            yield from _capacities(primitive, domains)
        case NoOverlap():
            yield from (_any_of(clause.atoms, (), domains) for clause in primitive.clauses())
        case Table(scope, rows, False):
            for row in sorted(rows):
                unless = (Unary(name, "!=", value) for name, value in zip(scope, row, strict=True))
                yield _any_of(tuple(unless), (), domains)
        case Table():
            yield primitive
        case Predicate(scope, function):
            if prod(len(domains[name]) for name in scope) > MOST_CASES:
                raise NotLinearError
            rows = frozenset(row for row in product(*(domains[n] for n in scope)) if function(*row))
            yield Table(scope, rows)
        case _:
            reject_unknown(primitive)


def _any_of(
    atoms: tuple[Atom, ...], linears: tuple[Linear, ...], domains: Mapping[str, Domain]
) -> AnyOf:
    passing: dict[str, Domain] = {}
    for atom in atoms:
        if isinstance(atom, Unary):
            earlier = passing.get(atom.variable, Domain())
            passing[atom.variable] = earlier | atom.within(domains[atom.variable])
        else:
            linears += (Linear(((1, atom.left), (-1, atom.right)), "<=", atom.at_most),)
    return AnyOf(tuple(Test(*each) for each in passing.items()), linears)


def _capacities(cumulative: Cumulative, domains: Mapping[str, Domain]) -> Iterator[Capacity]:
    """One for each time at which a task can start, since only then can the load rise."""
    tasks = list(zip(cumulative.scope, cumulative.durations, cumulative.demands, strict=True))
    for time in _listed(Domain.covering(s for n in cumulative.scope for s in domains[n].spans)):
        loads = (
            (demand, Test(name, running))
            for name, duration, demand in tasks
            if (running := domains[name].clipped(time - duration + 1, time))
        )
        yield Capacity(tuple(loads), cumulative.capacity)


def _listed(domain: Domain) -> Domain:
    if len(domain) > MOST_CASES:
        raise NotLinearError
    return domain
