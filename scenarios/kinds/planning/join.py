"""Finds the objects for some variables with which none of some literals is false for good."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from accord.scenarios.kinds.planning.facts import Facts
from accord.scenarios.reading.pddl.model import Atom, Literal, bound


class _Index(NamedTuple):
    """For the objects of some `terms` of an atom, those that a true fact has for a variable."""

    terms: Atom
    objects: Mapping[Atom, Mapping[str, None]]


class _Level(NamedTuple):
    variable: str
    objects: Sequence[str]
    indexes: list[_Index]
    tests: list[Literal]


class Join:
    """Backtracks over the variables, and tests each literal as soon as it is ground.

    Where a fact must be in a relation that never changes, it tries only the objects in that.
    """

    def __init__(
        self, ranges: Mapping[str, Sequence[str]], literals: Sequence[Literal], facts: Facts
    ) -> None:
        self._facts = facts
        self._levels: list[_Level] = []
        free, waiting = list(ranges), list(literals)
        while free:
            lacking = {each: set(free).intersection(each.atom) for each in waiting}
            fixed = [lacking[e] for e in waiting if e.atom[0] not in facts.changing and lacking[e]]
            variable = min(sorted(min(fixed, key=len, default=free)), key=lambda v: len(ranges[v]))
            indexes = [
                _index(atom, relation, variable, free, ranges[variable])
                for atom, is_positive in waiting
                if is_positive and variable in atom
                if (relation := facts.relation(atom[0])) is not None
            ]
            tests = [each for each in waiting if lacking[each] <= {variable}]
            self._levels.append(_Level(variable, ranges[variable], indexes, tests))
            waiting = [each for each in waiting if each not in tests]
            free.remove(variable)

    def bindings(self, outer: Mapping[str, str], depth: int = 0) -> Iterator[Mapping[str, str]]:
        """`outer` binds all other variables of the literals."""
        if depth == len(self._levels):
            yield outer
            return
        variable, objects, indexes, tests = self._levels[depth]
        allowed = [index.objects.get(bound(index.terms, outer), {}) for index in indexes]
        fixed = self._facts.fixed
        for name in min(allowed, key=len) if allowed else objects:
            if all(name in each for each in allowed):
                binding = {**outer, variable: name}
                if all(fixed(bound(atom, binding)) in (truth, None) for atom, truth in tests):
                    yield from self.bindings(binding, depth + 1)


def _index(
    atom: Atom, relation: list[Atom], variable: str, free: list[str], objects: Sequence[str]
) -> _Index:
    """It keeps the order of the `objects`, so that bindings always come in one order."""
    place, ranks = atom.index(variable), {name: rank for rank, name in enumerate(objects)}
    known = [number for number, term in enumerate(atom) if number and term not in free]
    found: defaultdict[Atom, dict[str, None]] = defaultdict(dict)
    for fact in sorted(
        (fact for fact in relation if len(fact) == len(atom) and fact[place] in ranks),
        key=lambda fact: ranks[fact[place]],
    ):
        found[tuple([fact[number] for number in known])][fact[place]] = None
    return _Index(tuple(atom[number] for number in known), found)
