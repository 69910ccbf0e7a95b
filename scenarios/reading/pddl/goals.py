"""Parses a problem's goals, which may be given for each agent, and writes their quantifiers out."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from accord.scenarios.reading.pddl.formulas import FormulaParser
from accord.scenarios.reading.pddl.logic import Ranges, conjuncts_of, equality, reduced
from accord.scenarios.reading.pddl.model import ROOT_TYPE, Formula, Literal, Parameter, Problem
from accord.scenarios.reading.pddl.syntax import Form
from accord.scenarios.reading.pddl.vocabulary import Vocabulary, conjuncts, unknown

_MOST_LITERALS = 300_000


def parse_goals(
    sections: Sequence[Form], words: Vocabulary, problem: Problem, is_timed: bool
) -> tuple[tuple[Literal, ...], tuple[Formula, ...]]:
    """The literals and the disjunctions that must all hold in the end."""
    goal: list[Literal] = []
    disjunctions: list[Formula] = []
    for section in sections:
        if section is not sections[0] and len(section.rest) == 1 == len(sections[0].rest):
            raise section.error("there is a second ':goal'")
        agent, condition = _agent_and_condition(section, words)
        if agent and is_timed:
            raise section.unsupported("a goal for each agent", "with --model timelines")
        parser = FormulaParser(words, agent, is_timed)
        literals, formulas = parser.conjunction(conjuncts(condition))
        ranges = problem.ranges(parser.quantified)
        if agent:
            ranges[agent[0].name] = _agents(agent[0], problem)
            body = Formula(True, literals, formulas)
            literals, formulas = (), (Formula(True, (), (body,), (agent[0].name,)),)
        if _size(rest := Formula(True, (), formulas), ranges) > _MOST_LITERALS:
            raise section.error(f"written out, the goal has more than {_MOST_LITERALS:,} facts")
        more, parts = conjuncts_of(reduced(rest, equality, ranges))
        goal += literals + more
        disjunctions += parts
    return tuple(goal), tuple(disjunctions)


def _agent_and_condition(section: Form, words: Vocabulary) -> tuple[tuple[Parameter, ...], Form]:
    """A goal for one agent by name binds no variable, and so is like any other."""
    if not any(form.word in (":agent", ":condition") for form in section.rest):
        return (), section.operands(1)[0]
    match [form.word for form in section.rest]:
        case [":condition", _]:
            return (), section.rest[-1]
        case [":agent", name, ":condition", _] if not name.startswith("?"):
            if name not in words.objects:
                raise unknown("agent", section.rest[1], words.objects)
            return (), section.rest[-1]
        case [":agent", _, ":condition", _] | [":agent", _, "-", _, ":condition", _]:
            return words.parameters(section.rest[1:-2]), section.rest[-1]
    raise section.error("expected (:goal :agent ?NAME - TYPE :condition FORMULA)")


def _agents(variable: Parameter, problem: Problem) -> list[str]:
    """Without a type, it stands for all that an action's `:agent` can be."""
    acting = {t for a in problem.domain.actions if a.has_agent for t in a.parameters[0].types}
    return problem.objects_of(
        acting if acting and variable.types == (ROOT_TYPE,) else variable.types
    )


def _size(formula: Formula, ranges: Ranges) -> int:
    once = len(formula.literals) + sum(_size(part, ranges) for part in formula.parts)
    return max(once, 1) * prod(len(ranges[variable]) for variable in formula.variables)
