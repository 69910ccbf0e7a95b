"""Durations and `forall`, which only the timeline models read."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from accord.scenarios.reading.pddl.model import Atom, Universal
from accord.scenarios.reading.pddl.syntax import Form
from accord.scenarios.reading.pddl.vocabulary import Vocabulary, conjuncts

_START, _END, _THROUGHOUT = ("at", "start"), ("at", "end"), ("over", "all")


def span(form: Form) -> Fraction:
    if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]{0,4}0*)?", form.word):
        raise form.error(f"a duration must be below 1,000,000, with up to 4 decimals, not {form}")
    return Fraction(form.word)


def duration(form: Form, words: Vocabulary, variables: Collection[str]) -> Fraction | Atom:
    if form.head != "=" or form.operands(2)[0].word != "?duration":
        raise form.unsupported("anything but (= ?duration ...)", ":duration-inequalities")
    value = form.rest[1]
    return span(value) if value.word else words.atom(value, "function", variables)


def untimed(conditions: Sequence[Form], effects: Sequence[Form]) -> tuple[list[Form], list[Form]]:
    """As if the action needed all at its start, and did all by its end.

    That is the same action whenever nothing that interferes with it runs beside it, unless it
    depends on its own first effects. So those may only delete what it no longer needs.
    """
    needs = list(_timed(conditions, (_START, _END, _THROUGHOUT)))
    changes = list(_timed(effects, (_START, _END)))
    lasting = [_words(form) for when, form in needs if when != _START]
    for when, form in changes:
        if when == _START and (form.head != "not" or _words(form.operands(1)[0]) in lasting):
            raise form.error("at its start, an action may only delete what it no longer needs")
    return [form for _, form in needs], [form for _, form in changes]


def universal(form: Form, words: Vocabulary, variables: Collection[str]) -> Universal:
    declared, body = form.operands(2)
    parameters = words.parameters(declared.listed("variables"))
    if len(parameters) != 1 or body.head != "imply" or parameters[0].name in variables:
        raise form.error("'forall' is supported only as (forall (?new - TYPE) (imply FACT FACT))")
    inner = {*variables, parameters[0].name}
    premise, conclusion = (words.atom(each, "predicate", inner) for each in body.operands(2))
    return Universal(parameters[0], premise, conclusion)


def _timed(
    forms: Sequence[Form], allowed: Collection[tuple[str, str]]
) -> Iterator[tuple[tuple[str, ...], Form]]:
    for form in forms:
        when = tuple(item.word for item in form.items[:2])
        if when not in allowed:
            choices = " or ".join(f"({' '.join(each)} ...)" for each in allowed)
            raise form.error(f"expected {choices}, not {form}")
        yield from ((when, each) for each in conjuncts(form.operands(2)[1]))


def _words(form: Form) -> list[str]:
    return [item.word for item in form.items]
