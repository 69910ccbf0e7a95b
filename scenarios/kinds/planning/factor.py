"""One agent's factor of a planning problem, as in factored MA-PDDL, and the public facts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod
from textwrap import shorten
from typing import Any, NamedTuple

from pydantic import SerializerFunctionWrapHandler, field_serializer

from accord.core.errors import InputError
from accord.core.wording import printable, quoted
from accord.scenarios.reading.pddl.model import Action, Atom, Effect, Formula, Literal, Problem
from accord.scenarios.record import Record

MOST_INSTANCES = 300_000
"""The most ground instances of one agent's actions, and of one effect."""


Goal = Literal | Formula
"""One conjunct of a problem's goal: a literal, or a disjunction without variables."""

_STRIPS_FIELDS = 5


def atoms_of(goal: Goal) -> list[Atom]:
    return [goal.atom] if isinstance(goal, Literal) else list(goal.atoms())


def spelled(goal: Goal) -> str:
    """Short enough for a message."""
    return str(goal) if isinstance(goal, Literal) else shorten(str(goal), 160, placeholder=" ...")


class Schema(NamedTuple):
    """An action, with the objects that each of its parameters and `quantified` variables takes."""

    name: str
    choices: dict[str, tuple[str, ...]]
    precondition: tuple[Literal, ...]
    effect: tuple[Literal, ...]
    costs: tuple[int | Atom, ...]
    formulas: tuple[Formula, ...] = ()
    conditional_effects: tuple[Effect, ...] = ()
    quantified: tuple[tuple[str, tuple[str, ...]], ...] = ()

    @classmethod
    def of(cls, action: Action, ranges: Mapping[str, Sequence[str]]) -> Schema:
        return cls(
            action.name,
            {name: tuple(ranges[name]) for name, _ in action.parameters},
            action.precondition,
            action.effect,
            action.costs,
            action.formulas,
            action.conditional_effects,
            tuple((name, tuple(ranges[name])) for name, _ in action.quantified),
        )

    @property
    def ranges(self) -> dict[str, tuple[str, ...]]:
        return self.choices | dict(self.quantified)

    def changed_atoms(self) -> list[Atom]:
        conditional = (each for effect in self.conditional_effects for each in effect.literals)
        return [atom for atom, _ in (*self.effect, *conditional)]

    def options(self, atom: Atom) -> list[tuple[str, ...]]:
        """What may stand in each place of an atom of the schema."""
        ranges = self.ranges
        return [ranges.get(term, (term,)) for term in atom]


class Factor(Record):
    """A fact is private if its predicate or any of its objects is, unless it is `disclosed`."""

    schemas: tuple[Schema, ...]
    private_predicates: tuple[str, ...]
    private_objects: tuple[str, ...]
    initial: tuple[Atom, ...]
    amounts: tuple[tuple[Atom, int], ...]
    goal: tuple[Literal, ...]
    has_metric: bool
    goal_disjunctions: tuple[Formula, ...] = ()
    disclosed: tuple[Atom, ...] = ()

    stored_only_if_set = ("goal_disjunctions", "disclosed")

    @field_serializer("schemas", mode="wrap")
    def _stored_schemas(self, schemas: object, handler: SerializerFunctionWrapHandler) -> Any:
        """An agent of a release without ADL can read those that have none."""
        stored = handler(schemas)
        return [each if any(each[_STRIPS_FIELDS:]) else each[:_STRIPS_FIELDS] for each in stored]

    @classmethod
    def of(cls, problem: Problem) -> Factor:
        """The factor in an agent's own files."""
        return cls(
            schemas=tuple(
                Schema.of(each, problem.ranges(each.parameters + each.quantified))
                for each in problem.domain.actions
            ),
            private_predicates=tuple(problem.domain.private),
            private_objects=tuple(problem.private),
            initial=tuple(sorted(problem.initial)),
            amounts=tuple(problem.amounts.items()),
            goal=problem.goal,
            has_metric=problem.has_metric,
            goal_disjunctions=problem.goal_disjunctions,
        )

    @property
    def goals(self) -> tuple[Goal, ...]:
        return (*self.goal, *self.goal_disjunctions)

    def is_private(self, atom: Atom) -> bool:
        return atom not in self.disclosed and (
            atom[0] in self.private_predicates
            or any(term in self.private_objects for term in atom[1:])
        )

    def is_private_goal(self, goal: Goal) -> bool:
        return any(map(self.is_private, atoms_of(goal)))

    def refuse_mixed_goals(self, public: PublicFacts, file: str) -> None:
        """Nobody could tell that such a goal is met without learning of another's private facts."""
        fluents = set(public.fluents)
        for goal in filter(self.is_private_goal, self.goal_disjunctions):
            if any(atom in fluents and not self.is_private(atom) for atom in goal.atoms()):
                raise mixed_goal_error(goal, "private facts and public ones that change", file)

    def public_effects(self) -> Iterator[Atom]:
        """The public facts that the types of its parameters allow an effect to be."""
        for schema in self.schemas:
            for atom in (a for a in schema.changed_atoms() if a[0] not in self.private_predicates):
                places = schema.options(atom)[1:]
                public = [[o for o in each if o not in self.private_objects] for each in places]
                if prod(map(len, public)) > MOST_INSTANCES:
                    raise InputError(
                        f"the action {quoted(schema.name)} may change more than {MOST_INSTANCES:,}"
                        f" facts of {quoted(atom[0])}; give its parameters narrower types"
                    )
                yield from product(atom[:1], *public)
            changed = {atom[0] for atom in schema.changed_atoms()}
            yield from (atom for atom in self.disclosed if atom[0] in changed)


def mixed_goal_error(goal: Goal, mixture: str, file: str) -> InputError:
    cause = f"a disjunctive goal over {mixture} is not supported: {spelled(goal)}"
    return InputError(printable(f"{file}: {cause}"))


class PublicFacts(Record):
    """The public side of some factors. Of the public facts, only the `fluents` can change."""

    fluents: tuple[Atom, ...]
    initial: tuple[Atom, ...]
    goal: tuple[Literal, ...]
    has_metric: bool
    goal_disjunctions: tuple[Formula, ...] = ()

    stored_only_if_set = ("goal_disjunctions",)

    @classmethod
    def of(cls, factors: Sequence[Factor]) -> PublicFacts:
        """All is sorted, so that it shows nothing of who has brought what."""
        disjunctions = {g for f in factors for g in f.goal_disjunctions if not f.is_private_goal(g)}
        return cls(
            fluents=tuple(sorted({atom for f in factors for atom in f.public_effects()})),
            initial=tuple(sorted({a for f in factors for a in f.initial if not f.is_private(a)})),
            goal=tuple(sorted({g for f in factors for g in f.goal if not f.is_private(g.atom)})),
            has_metric=any(factor.has_metric for factor in factors),
            goal_disjunctions=tuple(sorted(disjunctions)),
        )

    @property
    def goals(self) -> tuple[Goal, ...]:
        return (*self.goal, *self.goal_disjunctions)
