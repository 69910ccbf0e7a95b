"""Finds the objects for some variables with which none of some literals is false for good."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from accord.scenarios.reading.pddl.model import Atom, Literal, bound

Binding = Mapping[str, str]
_Index = defaultdict[Atom, set[str]]
"""For the objects in some places of a fact, those that it may have in another."""


class Relations:
    """The facts that can be true, of all predicates but the `unlisted` ones."""

    def __init__(self, facts: Iterable[Atom], unlisted: Collection[str] = ()) -> None:
        self.unlisted = {"=", *unlisted}
        self._facts: defaultdict[tuple[str, int], list[Atom]] = defaultdict(list)
        self._indexes: defaultdict[tuple[str, int], dict[tuple[int, ...], _Index]]
        self._indexes = defaultdict(dict)
        for fact in facts:
            self.add(fact)

    def add(self, fact: Atom) -> None:
        self._facts[fact[0], len(fact)].append(fact)
        for places, index in self._indexes[fact[0], len(fact)].items():
            _enter(fact, places, index)

    def index(self, like: Atom, known: Sequence[int], wanted: int) -> _Index:
        """It takes in the facts that are added later, too."""
        indexes, places = self._indexes[like[0], len(like)], (*known, wanted)
        if places not in indexes:
            indexes[places] = defaultdict(set)
            for fact in self._facts[like[0], len(like)]:
                _enter(fact, places, indexes[places])
        return indexes[places]


def _enter(fact: Atom, places: tuple[int, ...], index: _Index) -> None:
    index[tuple([fact[place] for place in places[:-1]])].add(fact[places[-1]])


class _Level(NamedTuple):
    """The `indexes` come with the terms under which to look."""

    variable: str
    ranks: Mapping[str, int]
    indexes: list[tuple[Atom, _Index]]
    tests: list[Literal]


class Join:
    """Backtracks over the variables, and tests each literal as soon as it is ground.

    Where a fact must be in one of the `relations`, it tries only the objects that are.
    """

    def __init__(
        self,
        ranges: Mapping[str, Sequence[str]],
        literals: Sequence[Literal],
        relations: Relations,
        fixed: Callable[[Atom], bool | None],
    ) -> None:
        self._fixed = fixed
        self._levels: list[_Level] = []
        free, waiting = set(ranges), list(literals)
        while free:
            lacking = {each: free.intersection(each.atom) for each in waiting}
            listed = [a for a, truth in waiting if truth and a[0] not in relations.unlisted]
            nearest = min(filter(None, map(free.intersection, listed)), key=len, default=free)
            variable = min(sorted(nearest), key=lambda each: len(ranges[each]))
            indexes = []
            for atom in (atom for atom in listed if variable in atom):
                known = [place for place, term in enumerate(atom) if place and term not in free]
                index = relations.index(atom, known, atom.index(variable))
                indexes.append((tuple(atom[place] for place in known), index))
            tests = [each for each in waiting if lacking[each] <= {variable}]
            ranks = {name: rank for rank, name in enumerate(ranges[variable])}
            self._levels.append(_Level(variable, ranks, indexes, tests))
            waiting = [each for each in waiting if each not in tests]
            free.remove(variable)

    def bindings(self, outer: Binding, depth: int = 0) -> Iterator[Binding]:
        """In the order of the ranges. `outer` binds all other variables of the literals."""
        if depth == len(self._levels):
            yield outer
            return
        variable, ranks, indexes, tests = self._levels[depth]
        objects: Iterable[str] = ranks
        if indexes:
            allowed = set.intersection(*(index[bound(terms, outer)] for terms, index in indexes))
            objects = sorted(filter(ranks.__contains__, allowed), key=ranks.__getitem__)
        for name in objects:
            binding = {**outer, variable: name}
            if all(self._fixed(bound(atom, binding)) in (truth, None) for atom, truth in tests):
                yield from self.bindings(binding, depth + 1)
