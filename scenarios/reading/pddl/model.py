"""What a domain and a problem say. Names are in lower case, and variables start with `?`."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

Atom = tuple[str, ...]
"""A predicate, a function or an action, and then its arguments. The predicate `=` is built in."""

ROOT_TYPE = "object"


def written(atom: Atom) -> str:
    return f"({' '.join(atom)})"


def bound(atom: Atom, binding: Mapping[str, str]) -> Atom:
    return tuple([binding.get(term, term) for term in atom])


class Literal(NamedTuple):
    atom: Atom
    is_positive: bool = True

    def __str__(self) -> str:
        return written(self.atom) if self.is_positive else f"(not {written(self.atom)})"


class Parameter(NamedTuple):
    """It takes an object of any of the `types`."""

    name: str
    types: tuple[str, ...]


class Universal(NamedTuple):
    """For every object of the parameter, the conclusion holds if the premise does."""

    parameter: Parameter
    premise: Atom
    conclusion: Atom


@dataclass(frozen=True)
class Action:
    """If it `has_agent`, that is its first parameter. Its cost is the sum of `costs`."""

    name: str
    parameters: tuple[Parameter, ...]
    has_agent: bool
    precondition: tuple[Literal, ...]
    effect: tuple[Literal, ...]
    costs: tuple[int | Atom, ...]
    line: int
    universals: tuple[Universal, ...] = ()
    duration: Fraction | Atom | None = None


@dataclass(frozen=True)
class Domain:
    """`types` gives each type with all those above it, and `constants` the types of each object.

    `private` has the private predicates, each with the place in its atoms of the agent that owns
    them. That is None in factored files, where all belongs to the agent whose file it is.
    """

    file: str
    name: str
    types: Mapping[str, frozenset[str]]
    constants: Mapping[str, frozenset[str]]
    private_constants: Mapping[str, str | None]
    predicates: Mapping[str, tuple[Parameter, ...]]
    private: Mapping[str, int | None]
    functions: Mapping[str, tuple[Parameter, ...]]
    actions: tuple[Action, ...]


@dataclass(frozen=True)
class Problem:
    """`objects` include the domain's constants. Those in `private` come with their agent, or None.

    `amounts` are the values of the functions. If it `has_metric`, the total cost is to be least.
    """

    file: str
    domain: Domain
    objects: Mapping[str, frozenset[str]]
    private: Mapping[str, str | None]
    initial: frozenset[Atom]
    amounts: Mapping[Atom, int]
    goal: tuple[Literal, ...]
    has_metric: bool
    spans: Mapping[Atom, Fraction] = field(default_factory=dict)
    """In place of the `amounts`, where functions give durations."""

    def objects_of(self, types: Collection[str]) -> list[str]:
        return [name for name, own in self.objects.items() if not own.isdisjoint(types)]

    def without_goals(self, goals: Collection[Literal]) -> Problem:
        return replace(self, goal=tuple(each for each in self.goal if each not in goals))
