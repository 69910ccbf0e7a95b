"""Parses a domain file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from accord.core.wording import quoted
from accord.scenarios.reading.pddl import durative
from accord.scenarios.reading.pddl.formulas import FormulaParser, is_cost
from accord.scenarios.reading.pddl.model import ROOT_TYPE, Action, Atom, Domain, Parameter
from accord.scenarios.reading.pddl.syntax import Form, definition, typed
from accord.scenarios.reading.pddl.unsupported import refuse_keyword
from accord.scenarios.reading.pddl.vocabulary import (
    TOTAL_COST,
    Vocabulary,
    amount,
    conjuncts,
    entries,
    sections_by_keyword,
    unknown,
)
from accord.scenarios.reading.text import TextFile

_SECTIONS = (":types", ":constants", ":predicates", ":functions", ":action")
_ACTION_KEYS = (":agent", ":parameters", ":vars", ":precondition", ":effect")
_DURATIVE = ":durative-action"
_DURATIVE_KEYS = (":parameters", ":duration", ":condition", ":effect")


def parse_domain(file: TextFile, is_factored: bool = False, is_timed: bool = False) -> Domain:
    """If it `is_timed`, it may have durative actions, but of ADL only one form of `forall`."""
    name, forms = definition(file, "domain")
    sections = sections_by_keyword(forms, (*_SECTIONS, _DURATIVE) if is_timed else _SECTIONS)
    for requirement in entries(sections[":requirements"]):
        if requirement.word == ":factored-privacy" and not is_factored:
            raise requirement.error("this is one agent's file; give the folder with those of all")
    words = Vocabulary(_types(entries(sections[":types"])))
    words.declare_objects(entries(sections[":constants"]), is_factored)
    private: dict[str, int | None] = {}
    for form in entries(sections[":predicates"]):
        if form.head == ":private":
            private |= _private_predicates(form, words, is_factored)
        elif not (is_factored and form.head not in private and _is_declared(form, words)):
            _declare(form, words, words.predicates)
    _declare_functions(entries(sections[":functions"]), words)
    words.actions = {form.rest[0].word for form in sections[":action"] if form.rest}
    actions: dict[str, Action] = {}
    for form in (*sections[":action"], *sections.get(_DURATIVE, ())):
        action = _action(form, words, is_timed)
        if actions.setdefault(action.name, action) is not action:
            raise form.error(f"there is a second action {quoted(action.name)}")
    return Domain(
        file.name,
        name,
        words.types,
        words.objects,
        words.private_objects,
        words.predicates,
        private,
        words.functions,
        tuple(actions.values()),
    )


def _types(forms: Sequence[Form]) -> dict[str, frozenset[str]]:
    parents: dict[str, set[str]] = {ROOT_TYPE: set()}
    for form, kind in typed(forms):
        if kind and kind.head == "either":
            raise kind.unsupported("'either' as the parent of a type", "give it one parent")
        parent = kind.name("a type") if kind else ROOT_TYPE
        parents.setdefault(form.name("a type"), set()).add(parent)
        parents.setdefault(parent, set())

    def lineage(name: str) -> frozenset[str]:
        found, waiting = {name, ROOT_TYPE}, [name]
        while waiting:
            waiting += (new := parents[waiting.pop()] - found)
            found |= new
        return frozenset(found)

    return {name: lineage(name) for name in parents}


def _declare(form: Form, words: Vocabulary, declared: dict[str, tuple[Parameter, ...]]) -> str:
    if not form.listed("a declaration"):
        raise form.error(f"expected a declaration, not {form}")
    if (name := form.items[0].name("a predicate or a function")) in declared:
        raise form.error(f"{quoted(name)} is declared twice")
    declared[name] = words.parameters(form.rest)
    return name


def _is_declared(form: Form, words: Vocabulary) -> bool:
    """unified-planning declares another agent's predicate once for each goal that has it."""
    declared = words.predicates.get(form.head)
    return declared is not None and declared == words.parameters(form.rest)


def _private_predicates(
    block: Form, words: Vocabulary, is_factored: bool
) -> Iterator[tuple[str, int | None]]:
    agents = words.parameters([form for form in block.rest if form.word])
    if len(agents) != 1 and not is_factored:
        raise block.error("expected (:private ?agent - TYPE predicates)")
    for form in (form for form in block.rest if not form.word):
        name = _declare(form, words, words.predicates)
        variables = [parameter.name for parameter in words.predicates[name]]
        if is_factored:
            yield name, None
        elif agents[0].name in variables:
            yield name, 1 + variables.index(agents[0].name)
        else:
            raise form.error(f"the private {quoted(name)} lacks its agent, {agents[0].name}")


def _declare_functions(forms: Sequence[Form], words: Vocabulary) -> None:
    """Functions only give costs, which their agent alone reads. So any may be called private."""
    for form, kind in typed(forms):
        if form.head == ":private":
            first = next((n for n, each in enumerate(form.rest) if not each.word), len(form.rest))
            _declare_functions(form.rest[first:], words)
        elif kind and kind.word != "number":
            raise form.unsupported(f"a function of type {kind}", ":object-fluents")
        else:
            _declare(form, words, words.functions)


def _action(form: Form, words: Vocabulary, is_timed: bool) -> Action:
    if not form.rest:
        raise form.error("the action has no name")
    is_durative = form.head == _DURATIVE
    name = form.rest[0].name("an action")
    fields = _fields(form.rest[1:], _DURATIVE_KEYS if is_durative else _ACTION_KEYS)
    parameters = _parameters(form, fields, words)
    variables = {parameter.name for parameter in parameters}
    if len(variables) < len(parameters):
        raise form.error(f"two parameters of {quoted(name)} have one name")
    conditions, effects = (
        [conjunct for field in fields.get(key, ()) for conjunct in conjuncts(field)]
        for key in (":condition" if is_durative else ":precondition", ":effect")
    )
    duration = None
    if is_durative:
        if not fields.get(":duration"):
            raise form.error(f"{quoted(name)} has no ':duration'")
        duration = durative.duration(fields[":duration"][0], words, variables)
        conditions, effects = durative.untimed(conditions, effects)
    universals = [each for each in conditions if is_timed and each.head == "forall"]
    parser = FormulaParser(words, parameters, is_timed)
    precondition, formulas = parser.conjunction(c for c in conditions if c not in universals)
    effect, conditional_effects = parser.effects(each for each in effects if not is_cost(each))
    action = Action(
        name,
        parameters,
        ":agent" in fields,
        precondition,
        effect,
        tuple(_cost(each, words, variables) for each in effects if is_cost(each)),
        form.line,
        tuple(durative.universal(each, words, variables) for each in universals),
        duration,
        formulas,
        conditional_effects,
        parser.quantified,
    )
    if any(atom[0] == "=" for atom, _ in action.changes()):
        raise form.error(f"{quoted(name)} has '=' as an effect")
    return action


def _parameters(
    action: Form, fields: dict[str, list[Form]], words: Vocabulary
) -> tuple[Parameter, ...]:
    """The agent comes first. The `:vars` of PDDL 1.2 come last, so that a plan names them too."""
    declared = fields.get(":agent", ())
    if declared and declared[0].word in words.objects:
        raise declared[0].unsupported("an object as an action's ':agent'", "give it a type")
    parameters = words.parameters(declared)
    if len(parameters) != (":agent" in fields):
        raise action.error("':agent' takes one variable and its type")
    for field in (*fields.get(":parameters", ()), *fields.get(":vars", ())):
        parameters += words.parameters(field.listed("variables"))
    return parameters


def _fields(forms: Sequence[Form], keys: Sequence[str]) -> dict[str, list[Form]]:
    fields: dict[str, list[Form]] = {}
    key = ""
    for form in forms:
        if form.word in fields:
            raise form.error(f"there is a second {form}")
        if form.word in keys:
            fields[key := form.word] = []
        elif form.word.startswith(":"):
            refuse_keyword(form)
            raise unknown("keyword", form, keys)
        elif not key or (fields[key] and key != ":agent"):
            raise form.error(f"expected a keyword such as :effect, not {form}")
        else:
            fields[key].append(form)
    return fields


def _cost(effect: Form, words: Vocabulary, variables: set[str]) -> int | Atom:
    if len(effect.rest) == 3 and effect.rest[1].word == "-":
        raise effect.error("a cost cannot be negative")
    _, cost = effect.operands(2)
    if cost.head == TOTAL_COST:
        raise cost.unsupported("a cost that depends on the total", ":numeric-fluents")
    return amount(cost) if cost.word else words.atom(cost, "function", variables)
