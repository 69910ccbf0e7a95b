"""What a domain and a problem say. Names are in lower case, and variables start with `?`."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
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


class Formula(NamedTuple):
    """In negation normal form: all of the `literals` and `parts` hold, or any of them.

    With `variables` it has just one part, which holds for all of their objects, or for any.
    """

    is_conjunction: bool
    literals: tuple[Literal, ...] = ()
    parts: tuple[Formula, ...] = ()
    variables: tuple[str, ...] = ()

    def __str__(self) -> str:
        members = [*map(str, self.literals), *map(str, self.parts)]
        if self.variables:
            quantifier = "forall" if self.is_conjunction else "exists"
            return written((quantifier, written(self.variables), *members))
        connective = "and" if self.is_conjunction else "or"
        return members[0] if len(members) == 1 else written((connective, *members))

    def nested(self) -> Iterator[Formula]:
        """Itself, and its parts at any depth."""
        yield self
        for part in self.parts:
            yield from part.nested()

    def atoms(self) -> Iterator[Atom]:
        return (atom for formula in self.nested() for atom, _ in formula.literals)


TRUE, FALSE = Formula(True), Formula(False)


class Effect(NamedTuple):
    """The `literals` come about for all objects of the `variables` that meet the `condition`."""

    variables: tuple[str, ...]
    condition: Formula
    literals: tuple[Literal, ...]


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
    """If it `has_agent`, that is its first parameter. Its cost is the sum of `costs`.

    It needs the literals of its `precondition`, and the `formulas`. These and the
    `conditional_effects` bind the `quantified` variables, none of which hides another variable.
    """

    name: str
    parameters: tuple[Parameter, ...]
    has_agent: bool
    precondition: tuple[Literal, ...]
    effect: tuple[Literal, ...]
    costs: tuple[int | Atom, ...]
    line: int
    universals: tuple[Universal, ...] = ()
    duration: Fraction | Atom | None = None
    formulas: tuple[Formula, ...] = ()
    conditional_effects: tuple[Effect, ...] = ()
    quantified: tuple[Parameter, ...] = ()

    def changes(self) -> Iterator[Literal]:
        """The literals of all its effects."""
        yield from self.effect
        yield from (each for effect in self.conditional_effects for each in effect.literals)

    def conditions(self) -> Iterator[Formula]:
        """Its whole precondition, and the conditions of its effects."""
        yield Formula(True, self.precondition, self.formulas)
        yield from (effect.condition for effect in self.conditional_effects)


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

    def changing_predicates(self) -> set[str]:
        return {atom[0] for action in self.actions for atom, _ in action.changes()}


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
    goal_disjunctions: tuple[Formula, ...] = ()
    """The rest of the goal, with its quantifiers written out."""

    @property
    def goals(self) -> tuple[Literal | Formula, ...]:
        return (*self.goal, *self.goal_disjunctions)

    def objects_of(self, types: Collection[str]) -> list[str]:
        return [name for name, own in self.objects.items() if not own.isdisjoint(types)]

    def ranges(self, variables: Collection[Parameter]) -> dict[str, list[str]]:
        return {name: self.objects_of(types) for name, types in variables}

    def without_goals(self, goals: Collection[Literal | Formula]) -> Problem:
        return replace(
            self,
            goal=tuple(each for each in self.goal if each not in goals),
            goal_disjunctions=tuple(each for each in self.goal_disjunctions if each not in goals),
        )
