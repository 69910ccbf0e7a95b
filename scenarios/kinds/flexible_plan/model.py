"""A flexible planning problem as its file states it. Degrees are places on their scales, from 0."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

Atom = tuple[str, ...]
"""A proposition's name and its arguments, which are objects or parameters."""

Binding = Mapping[str, str]

SOLE_AGENT = "planner"


def bound(atom: Atom, binding: Binding) -> Atom:
    return (atom[0], *(binding.get(word, word) for word in atom[1:]))


class Condition(NamedTuple):
    atom: Atom
    truths: frozenset[int]


class Comparison(NamedTuple):
    """Of two objects or parameters."""

    left: str
    right: str
    is_same: bool


class Case(NamedTuple):
    """Of two effects on one proposition, the later counts."""

    conditions: Sequence[Condition]
    comparisons: Sequence[Comparison]
    effects: Sequence[tuple[Atom, int]]
    degree: int


class Schema(NamedTuple):
    """An operator or a goal. Each parameter has its objects. `owner` may name a parameter."""

    name: str
    parameters: Mapping[str, Sequence[str]]
    cases: Sequence[Case]
    owner: str = SOLE_AGENT


class Problem(NamedTuple):
    """A proposition that `initial` does not list has the lowest truth degree."""

    scale: tuple[str, ...]
    initial: Mapping[Atom, int]
    operators: Mapping[str, Schema]
    goals: Mapping[str, Schema]
