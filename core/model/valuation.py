"""The value that an expression has in an answer."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from numbers import Number
from types import MappingProxyType

from accord.core.errors import InputError
from accord.core.expressions.arrays import Shape, item_name, item_names
from accord.core.expressions.evaluate import UndefinedError, evaluate
from accord.core.expressions.parse import Reader, Vocabulary
from accord.core.expressions.ratios import as_ratio
from accord.core.expressions.source import Source
from accord.core.expressions.tree import is_test
from accord.core.model.amounts import shown
from accord.core.wording import quoted


class Valuation:
    """It knows an answer's `assignment` and, if the problem is at hand, its arrays and symbols."""

    def __init__(
        self,
        assignment: Mapping[str, object],
        arrays: Mapping[str, Shape] = MappingProxyType({}),
        symbols: Iterable[str] = (),
    ) -> None:
        self._assignment = assignment
        self._arrays, self._symbols = dict(arrays), tuple(symbols)

    def of(self, asked: object) -> object:
        """The value of a text or of a script's object, which knows the texts that it needs."""
        if isinstance(asked, str):
            return self._of_text(asked)
        if (evaluated := getattr(asked, "_evaluated", None)) is not None:
            return evaluated(self._of_text)
        if isinstance(asked, Mapping):
            return {key: self.of(each) for key, each in asked.items()}
        if isinstance(asked, Iterable):
            return list(map(self.of, asked))
        if isinstance(asked, Number):  # Python's `sum` makes a number of no items.
            return asked
        raise InputError(f"expected a variable, an array or an expression, not {quoted(asked)}")

    def _of_text(self, text: str) -> object:
        if text in self._assignment:
            return self._assignment[text]
        if text in self._arrays:
            return self._of_array(text, ())
        try:
            return self._of_expression(text)
        except InputError as error:
            raise InputError(f"the answer has no value for {quoted(text)}: {error}") from None
        except UndefinedError as error:
            raise InputError(f"{quoted(text)} is undefined in this answer: {error}") from None

    def _of_array(self, name: str, index: tuple[int, ...]) -> object:
        shape = self._arrays[name]
        if len(index) == len(shape):
            return self._of_text(item_name(name, index))
        return [self._of_array(name, (*index, each)) for each in range(shape[len(index)])]

    def _of_expression(self, text: str) -> object:
        values, vocabulary, source = *self._coded, Source(text)
        syntax, codes = source.syntax(), dict(vocabulary.codes)
        for node in ast.walk(syntax):  # A symbol may be one that no variable has taken.
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                codes.setdefault(node.value, len(codes))
        tree, is_symbol = Reader(source, vocabulary._replace(codes=codes)).value(syntax)
        value = Fraction(*(evaluate(part, values) for part in as_ratio(tree)))
        if is_symbol:
            return list(codes)[int(value)]
        return bool(value) if is_test(tree) else shown(value)

    @cached_property
    def _coded(self) -> tuple[dict[str, int], Vocabulary]:
        """A list in the assignment is a timeline, which is read like an array."""
        given, arrays = dict[str, object](), dict(self._arrays)
        for name, value in self._assignment.items():
            if isinstance(value, list):
                arrays[name] = (len(value),)
                given.update(zip(item_names(name, arrays[name]), value, strict=True))
            else:
                given[name] = value
        symbols = {name: value for name, value in given.items() if isinstance(value, str)}
        codes = {each: n for n, each in enumerate({*self._symbols, *symbols.values()})}
        values = {name: value for name, value in given.items() if isinstance(value, int)}
        values |= {name: codes[symbol] for name, symbol in symbols.items()}
        return values, Vocabulary(values, symbols, codes, arrays)
