"""Recognises a domain by what its actions do, whatever they and their predicates are called."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.wording import printable
from accord.scenarios.reading.pddl.model import Action, Atom, Literal, Problem, bound, written
from accord.scenarios.record import Record

Pattern = Mapping[str, str]
"""For each role, `conditions | deletions | additions`, each a list such as `on b b2, clear b`.

A variable's letters are its kind. Further lists are the premise and the conclusion of a `forall`.
"""

_Clause = tuple[int, Atom]
_NEEDS, _DELETES, _ADDS, _PREMISE, _CONCLUSION, _FORBIDS = range(6)
_QUANTIFIED = "?"


class ActionTemplate(Record):
    """An action's name, and the pattern's variable for each of its parameters."""

    name: str
    order: tuple[str, ...]

    def __call__(self, **arguments: str) -> str:
        return written((self.name, *(arguments[variable] for variable in self.order)))


class _Match(NamedTuple):
    action: Action
    variables: Mapping[str, str]
    """From the action's to the pattern's."""


@dataclass(frozen=True)
class Instance:
    """A problem in the words of the pattern that its domain has."""

    problem: Problem
    title: str
    _predicates: Mapping[str, str]
    _matches: Mapping[str, _Match]
    _pattern: Pattern

    def refusal(self, cause: str) -> InputError:
        return InputError(printable(f"{self.problem.file}: the {self.title} model {cause}"))

    @cached_property
    def objects(self) -> dict[str, list[str]]:
        """By kind."""
        kinds: dict[str, list[str]] = {}
        for action, variables in self._matches.values():
            quantified = ((_QUANTIFIED, each.parameter.types) for each in action.universals)
            for name, types in (*action.parameters, *quantified):
                own = self.problem.objects_of(types)
                if kinds.setdefault(_kind(variables[name]), own) != own:
                    raise self.refusal(f"needs {action.name} to take the types that the others do")
        return kinds

    @property
    def verbs(self) -> dict[str, ActionTemplate]:
        return {
            role: ActionTemplate(
                name=action.name, order=tuple(own[p.name] for p in action.parameters)
            )
            for role, (action, own) in self._matches.items()
        }

    def facts(self, predicate: str) -> list[tuple[str, ...]]:
        """The arguments of the initial facts, less those that no action could read."""
        atoms = map(self._translated, sorted(self.problem.initial))
        return [atom[1:] for atom in atoms if atom and atom[0] == predicate]

    def goals(self, *predicates: str) -> list[tuple[Atom, Literal]]:
        """Each as the pattern and as the file has it. Any other kind of goal is refused."""
        goals = []
        for literal in dict.fromkeys(self.problem.goal):
            atom = self._translated(literal.atom)
            if not (atom and literal.is_positive and atom[0] in predicates):
                raise self.refusal(f"cannot have a goal such as {literal}")
            goals.append((atom, literal))
        return goals

    def only(self, predicate: str, subject: str, what: str) -> str:
        """The second argument of the one initial fact with this first."""
        found = [rest[0] for first, *rest in self.facts(predicate) if first == subject]
        if len(found) != 1:
            raise self.refusal(f"needs one {what} for {subject} at the start, not {len(found)}")
        return found[0]

    @cached_property
    def scale(self) -> int | None:
        """How many ticks make one unit of time, or None if actions have no durations."""
        durations = [action.duration for action, _ in self._matches.values()]
        if all(each is None for each in durations):
            return None
        if None in durations:
            raise self.refusal("needs a duration for every action or for none")
        numbers = (*durations, *self.problem.spans.values())
        return lcm(*(each.denominator for each in numbers if isinstance(each, Fraction)))

    def ticks(self, role: str, **arguments: str) -> int:
        """An action's duration, or 0 if its function has no value for these arguments."""
        action, variables = self._matches[role]
        if action.duration is None or self.scale is None:
            return 1
        duration: Fraction | Atom | None = action.duration
        if isinstance(duration, tuple):
            if not arguments:
                raise self.refusal(f"needs a plain number as the duration of {action.name}")
            duration = self.problem.spans.get(bound(bound(duration, variables), arguments))
        if duration == 0:
            raise self.refusal(f"needs {action.name} to take some time")
        return int((duration or 0) * self.scale)

    @cached_property
    def _signatures(self) -> set[Atom]:
        atoms = (atom for text in self._pattern.values() for _, atom in _clauses_in(text))
        return {(atom[0], *map(_kind, atom[1:])) for atom in atoms}

    def _translated(self, atom: Atom) -> Atom | None:
        for name, *kinds in self._signatures:
            if name == self._predicates.get(atom[0]) and all(
                each in self.objects[kind] for each, kind in zip(atom[1:], kinds, strict=True)
            ):
                return (name, *atom[1:])
        return None


def recognise(
    problem: Problem, title: str, pattern: Pattern, spare: Sequence[str]
) -> Instance | None:
    """The actions in the `spare` roles may also ask that two parameters of one kind differ."""

    def matchings(
        roles: Sequence[str], actions: Sequence[Action], names: Mapping[str, str]
    ) -> Iterator[tuple[Mapping[str, str], dict[str, _Match]]]:
        if not roles:
            yield names, {}
            return
        wanted = _clauses_in(pattern[roles[0]])
        for action in actions:
            unequal = [a for a, truth in action.precondition if a[0] == "=" and not truth]
            clauses = [c for c in _clauses_of(action) if c[0] != _FORBIDS or c[1] not in unequal]
            if len(clauses) != len(wanted) or (unequal and roles[0] not in spare):
                continue
            for predicates, own in _unified(clauses, wanted, names, {}):
                fits = own.keys() - {_QUANTIFIED} == {p.name for p in action.parameters}
                pairs = (sorted(own.get(term, "") for term in atom[1:]) for atom in unequal)
                if fits and all(f"{first}2" == second for first, second in pairs):
                    others = [each for each in actions if each is not action]
                    for final, matches in matchings(roles[1:], others, predicates):
                        yield final, {roles[0]: _Match(action, own), **matches}

    if len(problem.domain.actions) == len(pattern):
        for predicates, matches in matchings(list(pattern), problem.domain.actions, {}):
            return Instance(problem, title, predicates, matches, pattern)
    return None


def _unified(
    clauses: Sequence[_Clause],
    wanted: Sequence[_Clause],
    predicates: Mapping[str, str],
    variables: Mapping[str, str],
) -> Iterator[tuple[Mapping[str, str], Mapping[str, str]]]:
    """The one-to-one renamings that turn the clauses into wanted ones."""
    if not clauses:
        yield predicates, variables
        return
    part, (predicate, *terms) = clauses[0]
    for other_part, (name, *others) in wanted:
        if (part, len(terms)) == (other_part, len(others)) and predicate != "=":
            names = _renaming(predicates, [predicate], [name])
            own = _renaming(variables, terms, others)
            if names is not None and own is not None:
                yield from _unified(clauses[1:], wanted, names, own)


def _renaming(
    known: Mapping[str, str], old: Sequence[str], new: Sequence[str]
) -> Mapping[str, str] | None:
    names = dict(known)
    agrees = all(names.setdefault(a, b) == b for a, b in zip(old, new, strict=True))
    return names if agrees and len(set(names.values())) == len(names) else None


def _clauses_of(action: Action) -> list[_Clause]:
    clauses = [(_NEEDS if truth else _FORBIDS, atom) for atom, truth in action.precondition]
    clauses += [(_ADDS if truth else _DELETES, atom) for atom, truth in action.effect]
    for parameter, premise, conclusion in action.universals:
        renamed = {parameter.name: _QUANTIFIED}
        clauses += [(_PREMISE, bound(premise, renamed)), (_CONCLUSION, bound(conclusion, renamed))]
    return list(dict.fromkeys(clauses))


def _clauses_in(text: str) -> list[_Clause]:
    lists = enumerate(text.split("|"))
    return [(n, tuple(a.split())) for n, atoms in lists for a in atoms.split(",") if a.strip()]


def _kind(variable: str) -> str:
    return variable.rstrip("0123456789")
