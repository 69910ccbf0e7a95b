"""Parses the conditions and effects of ADL."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from accord.core.wording import quoted
from accord.scenarios.reading.pddl.logic import conjuncts_of, joined
from accord.scenarios.reading.pddl.model import TRUE, Effect, Formula, Literal, Parameter, bound
from accord.scenarios.reading.pddl.syntax import Form
from accord.scenarios.reading.pddl.unsupported import CONNECTIVES
from accord.scenarios.reading.pddl.vocabulary import TOTAL_COST, Vocabulary, conjuncts

_Scope = Mapping[str, str]
"""For each variable as it is written, the name that sets it apart from those that it hides."""


def is_cost(effect: Form) -> bool:
    return effect.head == "increase" and bool(effect.rest) and effect.rest[0].head == TOTAL_COST


class FormulaParser:
    """For one action or goal. If it `is_timed`, it takes only conjunctions of literals."""

    def __init__(self, words: Vocabulary, parameters: Sequence[Parameter], is_timed: bool) -> None:
        self._words, self._is_timed = words, is_timed
        self._scope = {name: name for name, _ in parameters}
        self._types: dict[str, tuple[str, ...]] = {}

    @property
    def quantified(self) -> tuple[Parameter, ...]:
        """The variables that the quantifiers have bound so far."""
        return tuple(Parameter(*each) for each in self._types.items())

    def conjunction(self, forms: Iterable[Form]) -> tuple[tuple[Literal, ...], tuple[Formula, ...]]:
        members = [self._condition(form, self._scope, True) for form in forms]
        return conjuncts_of(joined(True, members))

    def effects(self, forms: Iterable[Form]) -> tuple[tuple[Literal, ...], tuple[Effect, ...]]:
        """The plain literals, and the effects that have a quantifier or a condition."""
        plain, *others = self._effects(forms, self._scope, (), TRUE)
        return plain.literals, tuple(each for each in others if each.literals)

    def _condition(self, form: Form, scope: _Scope, is_positive: bool) -> Literal | Formula:
        match self._connective(form):
            case "not":
                return self._condition(form.operands(1)[0], scope, not is_positive)
            case "and" | "or":
                members = [self._condition(each, scope, is_positive) for each in form.rest]
                return joined((form.head == "and") == is_positive, members)
            case "imply":
                premise, conclusion = form.operands(2)
                unless = self._condition(premise, scope, not is_positive)
                then = self._condition(conclusion, scope, is_positive)
                return joined(not is_positive, [unless, then])
            case "forall" | "exists":
                variables, inner = self._bind(form, scope)
                body = joined(True, [self._condition(form.rest[1], inner, is_positive)])
                is_universal = (form.head == "forall") == is_positive
                return Formula(is_universal, (), (body,), variables) if variables else body
        if not (form.listed("a formula") or self._is_timed):
            return Formula(is_positive)
        atom, truth = self._literal(form, scope)
        return Literal(atom, truth == is_positive)

    def _effects(
        self, forms: Iterable[Form], scope: _Scope, variables: tuple[str, ...], condition: Formula
    ) -> Iterator[Effect]:
        """The first has the literals that stand right among the `forms`."""
        literals, nested = [], list[Effect]()
        for form in forms:
            connective = self._connective(form)
            if connective == "forall":
                more, inner = self._bind(form, scope)
                nested += self._effects(conjuncts(form.rest[1]), inner, variables + more, condition)
            elif connective == "when":
                premise, effect = form.operands(2)
                both = joined(True, [condition, self._condition(premise, scope, True)])
                nested += self._effects(conjuncts(effect), scope, variables, both)
            elif is_cost(form):
                raise form.unsupported("a cost under 'when' or 'forall'", "state-dependent costs")
            else:
                literals.append(self._literal(form, scope))
        yield from (Effect(variables, condition, tuple(literals)), *nested)

    def _connective(self, form: Form) -> str | None:
        """A domain may have a predicate of such a name, whose arguments are then all words."""
        is_atom = form.head in self._words.predicates and all(each.word for each in form.rest)
        if is_atom or form.head not in CONNECTIVES:
            return None
        if self._is_timed and form.head != "not":
            raise form.unsupported(f"{quoted(form.head)} in this place", "with --model timelines")
        return form.head

    def _literal(self, form: Form, scope: _Scope) -> Literal:
        atom, is_positive = self._words.literal(form, scope)
        return Literal(bound(atom, scope), is_positive)

    def _bind(self, quantifier: Form, scope: _Scope) -> tuple[tuple[str, ...], _Scope]:
        names: dict[str, str] = {}
        for name, types in self._words.parameters(quantifier.operands(2)[0].listed("variables")):
            if name in names:
                raise quantifier.error(f"{quoted(quantifier.head)} has {name} twice")
            # It gets more primes than the variable that it hides, and so than all which that hides.
            distinct = f"{scope[name]}'" if name in scope else name
            while self._types.setdefault(distinct, types) != types:
                distinct += "'"
            names[name] = distinct
        return tuple(names.values()), {**scope, **names}
