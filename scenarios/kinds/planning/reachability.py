"""Finds the facts that a lone agent may make true, before any action is ground.

As in a Datalog program, each new fact is joined with the earlier ones. Only the positive literals
of a condition and those that never change count, so no fact is missed.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from accord.core.errors import InputError
from accord.scenarios.kinds.planning.conditions import needs_of
from accord.scenarios.kinds.planning.factor import MOST_INSTANCES, Factor
from accord.scenarios.kinds.planning.facts import Facts
from accord.scenarios.kinds.planning.join import Binding, Join, Relations
from accord.scenarios.reading.pddl.model import TRUE, Atom, Effect, Literal, bound

_MOST_MATCHES = 10 * MOST_INSTANCES


class _Rule(NamedTuple):
    ranges: dict[str, tuple[str, ...]]
    body: tuple[Literal, ...]
    heads: list[Atom]


def possible_facts(agent: str, factor: Factor, facts: Facts) -> set[Atom]:
    """`facts` tells those that never change."""
    relations, found = Relations(facts.true_at_first), set(facts.true_at_first)
    triggers: defaultdict[str, list[tuple[Atom, _Rule, Join]]] = defaultdict(list)
    due: list[tuple[_Rule, Iterator[Binding]]] = []
    for rule in _rules(factor):
        due.append((rule, Join(rule.ranges, rule.body, relations, facts.fixed).bindings({})))
        for atom in (a for a, truth in rule.body if truth and a[0] in facts.changing):
            rest = {name: objects for name, objects in rule.ranges.items() if name not in atom}
            triggers[atom[0]].append((atom, rule, Join(rest, rule.body, relations, facts.fixed)))
    new: list[Atom] = []
    matches = 0
    while True:
        for rule, bindings in due:
            for binding in bindings:
                if (matches := matches + 1) > _MOST_MATCHES:
                    raise InputError(f"{agent} has too many ground actions and effects")
                heads = {bound(head, binding) for head in rule.heads} - found
                if heads and _holds(rule.body, binding, found, facts):
                    found |= heads
                    new += heads
        if not new:
            return found
        relations.add(fact := new.pop())
        due = [
            (rule, join.bindings(match))
            for atom, rule, join in triggers[fact[0]]
            if (match := _match(atom, fact, rule)) is not None
        ]


def _rules(factor: Factor) -> Iterator[_Rule]:
    for schema in factor.schemas:
        for effect in (Effect((), TRUE, schema.effect), *schema.conditional_effects):
            if heads := [atom for atom, is_positive in effect.literals if is_positive]:
                ranges = schema.choices | {name: schema.ranges[name] for name in effect.variables}
                yield _Rule(ranges, schema.precondition + needs_of(effect.condition), heads)


def _match(atom: Atom, fact: Atom, rule: _Rule) -> Binding | None:
    binding = {term: name for term, name in zip(atom, fact, strict=True) if term in rule.ranges}
    fits = bound(atom, binding) == fact and all(o in rule.ranges[v] for v, o in binding.items())
    return binding if fits else None


def _holds(body: Sequence[Literal], binding: Binding, found: set[Atom], facts: Facts) -> bool:
    """The join has not tested the literals that were ground from the start."""
    for atom, is_positive in body:
        truth = facts.fixed(fact := bound(atom, binding))
        if (is_positive and fact not in found) if truth is None else truth != is_positive:
            return False
    return True
