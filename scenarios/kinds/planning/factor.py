"""One agent's factor of a planning problem, as in factored MA-PDDL, and the public facts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.reading.pddl.model import Action, Atom, Literal, Problem
from accord.scenarios.scenario import Record

MOST_INSTANCES = 300_000
"""The most ground instances of one agent's actions, and of one effect."""


class Schema(NamedTuple):
    """An action, with the objects that each of its parameters may take."""

    name: str
    choices: dict[str, tuple[str, ...]]
    precondition: tuple[Literal, ...]
    effect: tuple[Literal, ...]
    costs: tuple[int | Atom, ...]

    @classmethod
    def of(cls, action: Action, choices: Mapping[str, Sequence[str]]) -> Schema:
        listed = {variable: tuple(objects) for variable, objects in choices.items()}
        return cls(action.name, listed, action.precondition, action.effect, action.costs)

    def options(self, atom: Atom) -> list[tuple[str, ...]]:
        """What may stand in each place of an atom of the schema."""
        return [self.choices.get(term, (term,)) for term in atom]


class Factor(Record):
    """A fact is private if its predicate or any of its objects is."""

    schemas: tuple[Schema, ...]
    private_predicates: tuple[str, ...]
    private_objects: tuple[str, ...]
    initial: tuple[Atom, ...]
    amounts: tuple[tuple[Atom, int], ...]
    goal: tuple[Literal, ...]
    has_metric: bool

    @classmethod
    def of(cls, problem: Problem) -> Factor:
        """The factor in an agent's own files."""
        return cls(
            schemas=tuple(
                Schema.of(
                    each, {name: problem.objects_of(types) for name, types in each.parameters}
                )
                for each in problem.domain.actions
            ),
            private_predicates=tuple(problem.domain.private),
            private_objects=tuple(problem.private),
            initial=tuple(sorted(problem.initial)),
            amounts=tuple(problem.amounts.items()),
            goal=problem.goal,
            has_metric=problem.has_metric,
        )

    def is_private(self, atom: Atom) -> bool:
        return atom[0] in self.private_predicates or any(
            term in self.private_objects for term in atom[1:]
        )

    def public_effects(self) -> Iterator[Atom]:
        """The public facts that the types of its parameters allow an effect to be."""
        for schema in self.schemas:
            for atom in (a for a, _ in schema.effect if a[0] not in self.private_predicates):
                places = schema.options(atom)[1:]
                public = [[o for o in each if o not in self.private_objects] for each in places]
                if prod(map(len, public)) > MOST_INSTANCES:
                    raise InputError(
                        f"the action {quoted(schema.name)} may change more than {MOST_INSTANCES:,}"
                        f" facts of {quoted(atom[0])}; give its parameters narrower types"
                    )
                yield from product(atom[:1], *public)


class PublicFacts(Record):
    """The public side of some factors. Of the public facts, only the `fluents` can change."""

    fluents: tuple[Atom, ...]
    initial: tuple[Atom, ...]
    goal: tuple[Literal, ...]
    has_metric: bool

    @classmethod
    def of(cls, factors: Sequence[Factor]) -> PublicFacts:
        """All is sorted, so that it shows nothing of who has brought what."""
        return cls(
            fluents=tuple(sorted({atom for f in factors for atom in f.public_effects()})),
            initial=tuple(sorted({a for f in factors for a in f.initial if not f.is_private(a)})),
            goal=tuple(sorted({g for f in factors for g in f.goal if not f.is_private(g.atom)})),
            has_metric=any(factor.has_metric for factor in factors),
        )
