"""Turns expressions over timelines into ordinary ones over the variables of single steps."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import combinations

from accord.core.algorithms.timelines.timeline import EVOLUTIONS, UNDEFINED, step_name
from accord.core.errors import InputError
from accord.core.expressions.evaluate import UndefinedError, evaluate
from accord.core.expressions.tree import RELATIONS, Expression, Operation
from accord.core.primitives.domain import Domain, Span

_MOST_ITEMS = 100_000
Counters = tuple[int, ...]


class UnbuiltError(Exception):
    """The expression may depend on a step that does not exist yet."""


class Unroller:
    """Unrolls expressions for the given domains of the `lengths`.

    It builds every step that they allow. If the network `is_open`, it builds only the mandatory
    steps, which are those below a length's lower bound.
    """

    def __init__(self, lengths: Mapping[str, Domain], is_open: bool = False) -> None:
        self._lengths, self._is_open = lengths, is_open

    def conjuncts(self, node: Expression, counters: Counters = ()) -> Iterator[Expression]:
        """Expressions that together mean the same as the node, or in an open network follow from
        it.
        """
        with suppress(UnbuiltError):
            match node:
                case Operation("and" | "all", operands):
                    for operand in operands:
                        yield from self.conjuncts(operand, counters)
                case Operation("each", (Operation("all"), _, start, stop, condition, item)):
                    for inner, guard in self._counts(start, stop, counters, self._is_open):
                        if guard == condition == 1:
                            yield from self.conjuncts(item, inner)
                            continue
                        with suppress(UnbuiltError):
                            counts = _if(guard, self.unrolled(condition, inner), 0)
                            yield _or_else(counts, self.unrolled(item, inner))
                case Operation("each", (Operation("all_different"), _, start, stop, 1, item)) if (
                    self._is_open
                ):
                    mandatory = self._counts(start, stop, counters, only_mandatory=True)
                    items = tuple(self.unrolled(item, inner) for inner, _ in mandatory)
                    yield Operation("all_different", items)
                case _:
                    yield self.unrolled(node, counters)

    def unrolled(self, node: Expression, counters: Counters = ()) -> Expression:
        match node:
            case str() if node in self._lengths and self._lengths[node].is_fixed:
                return self._lengths[node].min
            case Operation("index", (int(level),)):
                return counters[level]
            case Operation("step", (str(name), str(length), index)):
                return self._step(name, length, self.unrolled(index, counters))
            case Operation("val", (str(name), str(time), str(length), at, int(how), is_before)):
                moment = self.unrolled(at, counters)
                return self._at(name, time, length, moment, EVOLUTIONS[how], bool(is_before))
            case Operation("each", (Operation(aggregate), _, start, stop, condition, item)):
                guarded = [
                    (counts, self.unrolled(item, inner))
                    for inner, guard in self._counts(start, stop, counters, only_mandatory=False)
                    if (counts := _if(guard, self.unrolled(condition, inner), 0)) != 0
                ]
                return _aggregated(aggregate, guarded)
            case Operation("if", (test, then, otherwise)):
                if isinstance(test := self.unrolled(test, counters), int):
                    return self.unrolled(then if test else otherwise, counters)
                return _if(test, self.unrolled(then, counters), self.unrolled(otherwise, counters))
            case Operation(operator, operands):
                return _op(operator, *(self.unrolled(each, counters) for each in operands))
        return node

    def _counts(
        self, start: Expression, stop: Expression, counters: Counters, only_mandatory: bool
    ) -> Iterator[tuple[Counters, Expression]]:
        """Each value that the counter may take, and the condition on the lengths that it does."""
        start, stop = self.unrolled(start, counters), self.unrolled(stop, counters)
        (first, sure_from), (sure_until, end) = self._span(start), self._span(stop)
        if only_mandatory:
            first, end = sure_from, sure_until
        elif self._is_open and (first, end) != (sure_from, sure_until):
            raise UnbuiltError
        if end - first > _MOST_ITEMS:
            raise InputError(f"a range has more than {_MOST_ITEMS:,} values")
        for count in range(first, end):
            begun = 1 if count >= sure_from else _op("<=", start, count)
            unfinished = 1 if count < sure_until else _op(">", stop, count)
            yield (*counters, count), _if(begun, unfinished, 0)

    def _span(self, end: Expression) -> Span:
        if isinstance(end, int):
            return end, end
        if isinstance(end, str):
            return self._lengths[end].min, self._lengths[end].max
        spans = list(map(self._span, end.operands))
        low, high = sum(span[0] for span in spans), sum(span[1] for span in spans)
        return (-high, -low) if end.operator == "neg" else (low, high)

    def _step(self, name: str, length: str, index: Expression) -> Expression:
        domain, size = self._lengths[length], self.unrolled(length)
        if isinstance(index, int) and index < 0 and domain.is_fixed:
            index = index + domain.min if index >= -domain.min else domain.min
        if isinstance(index, int) and 0 <= index < domain.min:
            return step_name(name, index)
        steps = self._steps(name, length)
        if not steps or (isinstance(index, int) and not -len(steps) <= index < len(steps)):
            return UNDEFINED
        if isinstance(index, int) and index >= 0:
            return _if(_op(">", size, index), steps[index], UNDEFINED)
        if domain.is_fixed:
            return _op("element", index, *steps)
        place = _if(_op("<", index, 0), _op("+", index, size), index)
        is_sure = isinstance(index, int) and -index <= domain.min
        exists = 1 if is_sure else _op("<= <", 0, place, size)
        return _if(exists, _op("element", place, *steps), UNDEFINED)

    def _steps(self, name: str, length: str) -> list[str]:
        if self._is_open and not self._lengths[length].is_fixed:
            raise UnbuiltError
        return [step_name(name, step) for step in range(self._lengths[length].max)]

    def _at(
        self, name: str, time: str, length: str, moment: Expression, how: str, is_before: bool
    ) -> Expression:
        size, relation = self.unrolled(length), "<" if is_before else "<="
        passed = (
            _if(_op(">", size, step), _op(relation, each, moment), 0)
            for step, each in enumerate(self._steps(time, length))
        )
        following = _op("+", *passed)
        last = _op("+", following, -1)
        value, since = self._step(name, length, last), self._step(time, length, last)
        if how == "discrete" and not is_before:
            value = _if(_op("==", since, moment), value, UNDEFINED)
        elif how == "linear":
            rise = _minus(self._step(name, length, following), value)
            run = _minus(self._step(time, length, following), since)
            gain = _op("//", _op("*", rise, _minus(moment, since)), run)
            value = _if(_op("==", since, moment), value, _op("+", value, gain))
        return _if(_op(">", following, 0), value, UNDEFINED)


def _aggregated(aggregate: str, guarded: Sequence[tuple[Expression, Expression]]) -> Expression:
    if aggregate != "all_different" or all(guard == 1 for guard, _ in guarded):
        neutral = int(aggregate == "all")
        return _op(aggregate, *(_if(guard, item, neutral) for guard, item in guarded))
    defined = (_or_else(guard, _op("==", item, item)) for guard, item in guarded)
    distinct = (
        _or_else(_if(guard, other_guard, 0), _op("!=", item, other))
        for (guard, item), (other_guard, other) in combinations(guarded, 2)
    )
    return _op("all", *defined, *distinct)


def _op(operator: str, *operands: Expression) -> Expression:
    operation = Operation(operator, operands)
    if operator != "list" and all(isinstance(each, int) for each in operands):
        with suppress(UndefinedError):
            return evaluate(operation, {})
    return operation


def _if(test: Expression, then: Expression, otherwise: Expression) -> Expression:
    if isinstance(test, int):
        return then if test else otherwise
    if (then, otherwise) == (1, 0) and isinstance(test, Operation) and test.operator in RELATIONS:
        return test
    return Operation("if", (test, then, otherwise))


def _or_else(guard: Expression, claim: Expression) -> Expression:
    """True unless the guard holds and the claim does not."""
    if isinstance(guard, int):
        return claim if guard else 1
    return Operation("or", (Operation("not", (guard,)), claim))


def _minus(left: Expression, right: Expression) -> Expression:
    return _op("+", left, _op("neg", right))
