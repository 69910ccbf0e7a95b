"""The names that PDDL files declare, and the formulas that are made of them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion
from accord.scenarios.reading.pddl.model import ROOT_TYPE, Atom, Literal, Parameter
from accord.scenarios.reading.pddl.syntax import Form, typed
from accord.scenarios.reading.pddl.unsupported import (
    check_requirement,
    refuse_agent,
    refuse_formula,
    refuse_keyword,
)

TOTAL_COST = "total-cost"
_LARGEST_AMOUNT = 10**6


def sections_by_keyword(sections: Sequence[Form], known: Collection[str]) -> dict[str, list[Form]]:
    found: dict[str, list[Form]] = {keyword: [] for keyword in (":requirements", *known)}
    for section in sections:
        if section.head not in found:
            refuse_keyword(section.items[0])
            raise unknown("section", section.items[0], found)
        if found[section.head] and not section.head.endswith(("action", "goal")):
            refuse_agent(section)
            raise section.error(f"there is a second {quoted(section.head)}")
        found[section.head].append(section)
    for requirement in entries(found[":requirements"]):
        check_requirement(requirement)
    return found


def entries(sections: Sequence[Form]) -> list[Form]:
    return [entry for section in sections for entry in section.rest]


def unknown(what: str, form: Form, known: Collection[str]) -> InputError:
    return form.error(f"unknown {what} {form}{suggestion(form.word, known)}")


def conjuncts(form: Form) -> Iterator[Form]:
    if form.head == "and":
        for operand in form.rest:
            yield from conjuncts(operand)
    elif form.listed("a formula"):
        yield form


def amount(form: Form) -> int:
    if not re.fullmatch(r"[0-9]{1,9}(\.0*)?", form.word) or float(form.word) > _LARGEST_AMOUNT:
        raise form.error(f"a cost must be a whole number from 0 to {_LARGEST_AMOUNT:,}, not {form}")
    return int(float(form.word))


def _without_agent(atom: Form, declared: Collection[str]) -> str:
    """unified-planning may write `(a_busy_bob bob)` where it has declared `a_busy`."""
    if atom.head in declared or not (atom.head.startswith("a_") and atom.rest):
        return atom.head
    return atom.head.removesuffix(f"_{atom.rest[0].word}")


@dataclass
class Vocabulary:
    """Fills as a file is read. The fields are those of `Domain` and `Problem`."""

    types: Mapping[str, frozenset[str]]
    objects: dict[str, frozenset[str]] = field(default_factory=dict)
    private_objects: dict[str, str | None] = field(default_factory=dict)
    predicates: dict[str, tuple[Parameter, ...]] = field(default_factory=dict)
    functions: dict[str, tuple[Parameter, ...]] = field(default_factory=dict)
    actions: Collection[str] = ()

    def declare_objects(self, forms: Sequence[Form], is_factored: bool) -> None:
        self._declare([form for form in forms if form.head != ":private"])
        blocks = [form for form in forms if form.head == ":private"]
        for block in blocks:
            if is_factored:
                self.private_objects |= dict.fromkeys(self._declare(block.rest))
            elif not block.rest or any(form.word == "-" for form in block.rest[:2]):
                raise block.error(
                    "expected (:private AGENT objects); for factored files, give their folder"
                )
            else:
                owner = block.rest[0].name("an agent")
                for name in self._declare(block.rest[1:]):
                    if self.private_objects.setdefault(name, owner) != owner:
                        raise block.error(f"{quoted(name)} is private to two agents")
        for block in () if is_factored else blocks:
            if block.rest[0].word not in self.objects:
                raise unknown("agent", block.rest[0], self.objects)

    def parameters(self, forms: Sequence[Form]) -> tuple[Parameter, ...]:
        return tuple(Parameter(form.variable(), self._types(kind)) for form, kind in typed(forms))

    def literal(self, form: Form, variables: Collection[str] = ()) -> Literal:
        if form.head == "not":
            (operand,) = form.operands(1)
            atom, is_positive = self.literal(operand, variables)
            return Literal(atom, not is_positive)
        if form.head != "=":
            return Literal(self.atom(form, "predicate", variables))
        if any(self._is_number(operand) for operand in form.rest):
            raise form.unsupported("comparing numbers", ":numeric-fluents")
        return Literal(("=", *(self._term(each, variables) for each in form.operands(2))))

    def atom(self, form: Form, what: str, variables: Collection[str] = ()) -> Atom:
        """`what` is "predicate" or "function"."""
        declared = self.predicates if what == "predicate" else self.functions
        if not form.listed(f"a {what}"):
            raise form.error(f"expected a {what}, not {form}")
        if (name := _without_agent(form, declared)) not in declared:
            refuse_formula(form)
            if form.head in self.actions:
                raise form.unsupported(
                    f"the action {quoted(form.head)} in a formula", "concurrent actions"
                )
            raise unknown(what, form.items[0], declared)
        parameters = declared[name]
        terms = [self._term(operand, variables) for operand in form.operands(len(parameters))]
        for term, (_, types) in zip(terms, parameters, strict=True):
            if term in self.objects and self.objects[term].isdisjoint(types):
                raise form.error(
                    f"{quoted(form.head)} takes a {' or '.join(types)} where {quoted(term)} is"
                )
        return (name, *terms)

    def _is_number(self, form: Form) -> bool:
        is_numeric = form.word in self.functions or form.word.replace(".", "", 1).isdecimal()
        return not form.word or (is_numeric and form.word not in self.objects)

    def _declare(self, forms: Sequence[Form]) -> list[str]:
        names = []
        for form, kind in typed(forms):
            names.append(name := form.name("an object"))
            above = (self.types[each] for each in self._types(kind))
            self.objects[name] = self.objects.get(name, frozenset()).union(*above)
        return names

    def _types(self, kind: Form | None) -> tuple[str, ...]:
        if kind is None:
            return (ROOT_TYPE,)
        choices = kind.rest if kind.head == "either" and kind.rest else [kind]
        for choice in choices:
            if choice.word not in self.types:
                if choice.word == "number" or choice.head == "fluent":
                    raise choice.unsupported(f"a variable of type {choice}", ":numeric-fluents")
                raise unknown("type", choice, self.types)
        return tuple(choice.word for choice in choices)

    def _term(self, form: Form, variables: Collection[str]) -> str:
        if form.head in self.functions:
            raise form.unsupported("a function as an argument", ":object-fluents")
        if form.word.startswith("?"):
            if form.word not in variables:
                raise unknown("variable", form, variables)
        elif form.word not in self.objects:
            raise unknown("object", form, self.objects)
        return form.word
