"""Parses a problem file."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from accord.core.wording import quoted
from accord.scenarios.reading.pddl.durative import span
from accord.scenarios.reading.pddl.goals import parse_goals
from accord.scenarios.reading.pddl.model import Atom, Domain, Parameter, Problem, written
from accord.scenarios.reading.pddl.syntax import Form, definition
from accord.scenarios.reading.pddl.unsupported import refuse_agent
from accord.scenarios.reading.pddl.vocabulary import (
    TOTAL_COST,
    Vocabulary,
    amount,
    conjuncts,
    entries,
    sections_by_keyword,
)
from accord.scenarios.reading.text import TextFile

Number = TypeVar("Number", int, Fraction)

_SECTIONS = (":domain", ":objects", ":init", ":goal", ":metric", ":length")


def parse_problem(
    file: TextFile,
    domain: Domain,
    is_factored: bool = False,
    is_timed: bool = False,
    goal_predicates: Mapping[str, tuple[Parameter, ...]] | None = None,
) -> Problem:
    """If it `is_timed`, its functions give durations, and its metric is the total time.

    Its goal may use the `goal_predicates` as well as those of the domain.
    """
    sections = sections_by_keyword(definition(file, "problem")[1], _SECTIONS)
    for section in sections[":domain"]:
        if (name := section.operands(1)[0].name("a domain")) != domain.name:
            raise section.error(
                f"the problem is for the domain {quoted(name)},"
                f" but {domain.file} defines {quoted(domain.name)}"
            )
    if not sections[":goal"]:
        raise file.error("the problem has no (:goal ...)")
    words = Vocabulary(
        domain.types,
        dict(domain.constants),
        dict(domain.private_constants),
        dict(domain.predicates),
        {TOTAL_COST: (), **domain.functions},
    )
    words.declare_objects(entries(sections[":objects"]), is_factored)
    facts = [fact for entry in entries(sections[":init"]) for fact in conjuncts(entry)]
    metrics = sections[":metric"]
    amounts: dict[Atom, int] = {}
    spans: dict[Atom, Fraction] = {}
    if is_timed:
        initial, spans = _initial_state(facts, words, span)
    else:
        initial, amounts = _initial_state(facts, words, amount)
    total = "total-time" if is_timed else TOTAL_COST
    for metric in metrics:
        refuse_agent(metric)
        if [(form.word, form.head) for form in metric.rest] != [("minimize", ""), ("", total)]:
            raise metric.unsupported(
                f"a ':metric' other than minimize ({total})", ":numeric-fluents"
            )
    problem = Problem(
        file.name,
        domain,
        words.objects,
        words.private_objects,
        initial,
        amounts,
        (),
        bool(metrics),
        spans,
    )
    words.predicates = {**(goal_predicates or {}), **words.predicates}
    goal, disjunctions = parse_goals(sections[":goal"], words, problem, is_timed)
    return replace(problem, goal=goal, goal_disjunctions=disjunctions)


def _initial_state(
    forms: Sequence[Form], words: Vocabulary, number: Callable[[Form], Number]
) -> tuple[frozenset[Atom], dict[Atom, Number]]:
    truths: dict[Atom, bool] = {}
    amounts: dict[Atom, Number] = {}
    for form in forms:
        if form.head == "=":
            if len(form.rest) == 3 and form.rest[1].word == "-":
                raise form.error(
                    f"a {'cost' if number is amount else 'duration'} cannot be negative"
                )
            function, value = form.operands(2)
            atom = words.atom(function, "function")
            if atom == (TOTAL_COST,) and number(value):
                raise form.error(f"{written(atom)} must start at 0")
            is_consistent = amounts.setdefault(atom, number(value)) == number(value)
        elif form.head == "at" and len(form.rest) == 2 and form.rest[1].items:
            raise form.unsupported("a fact with a time", ":timed-initial-literals")
        else:
            atom, truth = words.literal(form)
            if atom[0] == "=":
                raise form.error("'=' between objects is not a fact to state")
            is_consistent = truths.setdefault(atom, truth) == truth
        if not is_consistent:
            raise form.error(f"{written(atom)} is given two values")
    return frozenset(atom for atom, truth in truths.items() if truth), amounts
