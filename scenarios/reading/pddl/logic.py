"""Builds formulas, and works out what is left of one when some of its facts are known."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, product

from accord.scenarios.reading.pddl.model import Atom, Formula, Literal, bound

Ranges = Mapping[str, Sequence[str]]
"""The objects of each variable."""
Knowledge = Callable[[Atom], bool | None]
"""The truth of a fact, or None if that is left open."""


def joined(is_conjunction: bool, members: Iterable[Literal | Formula]) -> Formula:
    """It is as flat as can be, and takes no more `members` once one decides it."""
    literals: list[Literal] = []
    parts: list[Formula] = []
    for member in members:
        if isinstance(member, Literal):
            literals.append(member)
        elif member == Formula(not is_conjunction):
            return member
        elif member.variables or (member.is_conjunction != is_conjunction and _size(member) > 1):
            parts.append(member)
        else:
            literals += member.literals
            parts += member.parts
    if len(parts) == 1 and not literals:
        return parts[0]
    return Formula(is_conjunction, tuple(literals), tuple(parts))


def conjuncts_of(formula: Formula) -> tuple[tuple[Literal, ...], tuple[Formula, ...]]:
    """The literals and the other formulas that must all hold."""
    flat = joined(True, [formula])
    return (
        (flat.literals, flat.parts) if flat.is_conjunction and not flat.variables else ((), (flat,))
    )


def bindings(
    variables: Sequence[str], ranges: Ranges, outer: Mapping[str, str]
) -> Iterator[dict[str, str]]:
    for objects in product(*(ranges[variable] for variable in variables)):
        yield {**outer, **dict(zip(variables, objects, strict=True))}


def equality(atom: Atom) -> bool | None:
    """The `Knowledge` that needs no state."""
    return atom[1] == atom[2] if atom[0] == "=" else None


def reduced(
    formula: Formula,
    known: Knowledge,
    ranges: Ranges | None = None,
    binding: Mapping[str, str] | None = None,
) -> Formula:
    """Without quantifiers or `known` facts. If all its facts are known, it is `TRUE` or `FALSE`."""

    def member(literal: Literal, binding: Mapping[str, str]) -> Literal | Formula:
        truth = known(atom := bound(literal.atom, binding))
        return (
            literal._replace(atom=atom) if truth is None else Formula(truth == literal.is_positive)
        )

    members = (
        chain(
            (member(literal, each) for literal in formula.literals),
            (reduced(part, known, ranges, each) for part in formula.parts),
        )
        for each in bindings(formula.variables, ranges or {}, binding or {})
    )
    return joined(formula.is_conjunction, chain.from_iterable(members))


def _size(formula: Formula) -> int:
    return len(formula.literals) + len(formula.parts)
