"""Conditions in negation normal form: what every truth value is flattened to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import gcd
from typing import Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from accord.core.expressions.flattening.sums import ONE, Sum
from accord.core.primitives.constraints import Linear, Table
from accord.core.primitives.domain import Domain


class Within(Struct, frozen=True):
    """The variable is `inside`. `outside` is the rest of its domain, and neither is empty."""

    variable: str
    inside: Domain
    outside: Domain


class Junction(Struct, frozen=True):
    """All of the parts are true if `conjunctive`, and otherwise at least one is."""

    conjunctive: bool
    parts: tuple[Condition, ...]


Condition: TypeAlias = Within | Linear | Table | Junction

TRUE = Junction(True, ())
FALSE = Junction(False, ())


def negation(condition: Condition) -> Condition:
    match condition:
        case Within(variable, inside, outside):
            return Within(variable, outside, inside)
        case Linear(terms, "<=", constant):
            return Linear(tuple((-by, name) for by, name in terms), "<=", -constant - 1)
        case Linear(terms, relation, constant):
            return Linear(terms, "!=" if relation == "==" else "==", constant)
        case Table():
            return replace(condition, allowed=not condition.allowed)
        case Junction(conjunctive, parts):
            return Junction(not conjunctive, tuple(map(negation, parts)))


def all_of(*conditions: Condition) -> Condition:
    return _join(True, conditions)


def any_of(*conditions: Condition) -> Condition:
    return _join(False, conditions)


def within(variable: str, allowed: Domain, domain: Domain) -> Condition:
    inside, outside = domain & allowed, domain - allowed
    if inside and outside:
        return Within(variable, inside, outside)
    return TRUE if inside else FALSE


def comparison(left: Sum, relation: str, right: Sum, domains: Mapping[str, Domain]) -> Condition:
    match relation:
        case "==":
            return _against_zero(left - right, "==", domains)
        case "!=":
            return negation(_against_zero(left - right, "==", domains))
        case "<=":
            return _against_zero(left - right, "<=", domains)
        case "<":
            return _against_zero(left - right + ONE, "<=", domains)
    return comparison(right, relation.replace(">", "<"), left, domains)


def _against_zero(
    total: Sum, relation: Literal["==", "<="], domains: Mapping[str, Domain]
) -> Condition:
    low, high = total.bounds(domains)
    is_equation = relation == "=="
    if low > 0 or (is_equation and high < 0):
        return FALSE
    if high <= 0 and (not is_equation or low == 0):
        return TRUE
    divisor = gcd(*(by for by, _ in total.terms))
    if is_equation and total.terms[0][0] < 0:
        divisor = -divisor
    constant, remainder = divmod(-total.constant, divisor)
    if is_equation and remainder:
        return FALSE
    terms = tuple((by // divisor, name) for by, name in total.terms)
    if len(terms) > 1:
        return Linear(terms, relation, constant)
    ((sign, name),) = terms
    domain = domains[name]
    if is_equation:
        return within(name, Domain.between(constant, constant), domain)
    span = (domain.min, constant) if sign > 0 else (-constant, domain.max)
    return within(name, Domain.between(*span), domain)


def _join(conjunctive: bool, conditions: Iterable[Condition]) -> Condition:
    """Merges nested junctions of the same kind, repeats, and all that is said of one variable."""
    parts: list[Condition] = []
    unary: dict[str, list[Within]] = {}
    for condition in conditions:
        match condition:
            case Junction(kind, nested) if kind == conjunctive:
                pass
            case _:
                nested = (condition,)
        for part in nested:
            if isinstance(part, Within):
                unary.setdefault(part.variable, []).append(part)
            else:
                parts.append(part)
    distinct = dict.fromkeys([*(_merge(conjunctive, each) for each in unary.values()), *parts])
    decisive = Junction(not conjunctive, ())
    if decisive in distinct:
        return decisive
    return next(iter(distinct)) if len(distinct) == 1 else Junction(conjunctive, tuple(distinct))


def _merge(conjunctive: bool, conditions: list[Within]) -> Condition:
    first = conditions[0]
    if len(conditions) == 1:
        return first
    sides = (each.outside if conjunctive else each.inside for each in conditions)
    union = Domain.covering(span for side in sides for span in side.spans)
    merged = within(first.variable, union, first.inside | first.outside)
    return negation(merged) if conjunctive else merged
