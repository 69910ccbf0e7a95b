"""Makes sure that an agent's quantifiers lose nothing by skipping the others' private objects.

A van may forget about a parcel that is private to the bike if it only asks "do I carry it?". That
fact is private to both, so no action can make it true. It may not if it asks "is it in my way?".
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from accord.core.wording import quoted
from accord.scenarios.reading.pddl.logic import reduced
from accord.scenarios.reading.pddl.model import FALSE, Action, Atom, Formula, Problem
from accord.scenarios.reading.text import TextFile


@dataclass(frozen=True)
class ForeignObjects:
    """`owners` gives the agents, or variables for them, to which an atom is private."""

    problem: Problem
    owners: Callable[[Atom], set[str]]
    agent: str

    def refuse_any_that_matter(self, action: Action, actor: str | None) -> None:
        ranges = self.problem.ranges(action.quantified)
        # The other variables stay as they are, and so stand for any object.
        symbols = {variable: [variable][: len(objects)] for variable, objects in ranges.items()}
        for variable, difference in _differences(action):
            for name in ranges[variable]:
                if (owner := self.problem.private.get(name)) in (None, self.agent):
                    continue
                binding = {variable: name} | ({actor: self.agent} if actor else {})
                if reduced(difference, self._known, symbols, binding) != FALSE:
                    raise TextFile(self.problem.domain.file, "").error(
                        f"a quantifier over another agent's private object is not supported: in"
                        f" {quoted(action.name)}, {self.agent} would have to know of"
                        f" {quoted(name)}, which is private to {owner}",
                        action.line,
                    )

    def _known(self, atom: Atom) -> bool | None:
        """False if no instance of it is ever true."""
        if atom[0] == "=":
            return None if any(map(_is_variable, atom)) else atom[1] == atom[2]
        owners = [owner for owner in self.owners(atom) if not _is_variable(owner)]
        if atom[0] in self._changing and len(owners) < 2:
            return None
        facts = (fact for fact in self.problem.initial if fact[0] == atom[0])
        return None if any(all(map(_fits, atom, fact)) for fact in facts) else False

    @cached_property
    def _changing(self) -> set[str]:
        return self.problem.domain.changing_predicates()


def _differences(action: Action) -> Iterator[tuple[str, Formula]]:
    """Each quantified variable, with what must hold for an object of it to make a difference."""
    for condition in action.conditions():
        for formula in condition.nested():
            for variable in formula.variables:
                (body,) = formula.parts
                yield variable, _negated(body) if formula.is_conjunction else body
    for variables, condition, literals in action.conditional_effects:
        for literal in literals:
            if literal.is_positive:
                difference = condition
            else:
                difference = Formula(True, (literal._replace(is_positive=True),), (condition,))
            yield from ((variable, difference) for variable in variables)


def _negated(formula: Formula) -> Formula:
    literals = tuple(each._replace(is_positive=not each.is_positive) for each in formula.literals)
    parts = tuple(map(_negated, formula.parts))
    return Formula(not formula.is_conjunction, literals, parts, formula.variables)


def _is_variable(term: str) -> bool:
    return term.startswith("?")


def _fits(term: str, name: str) -> bool:
    return term == name or _is_variable(term)
