"""Reads expressions over timelines, which are written as Python lists would be."""

import ast
from collections.abc import Collection

from accord.core.algorithms.timelines.timeline import EVOLUTIONS, Timelines
from accord.core.expressions.parse import Reader, Typed, Vocabulary
from accord.core.expressions.source import Source
from accord.core.expressions.tree import Expression, Operation, levels

_AGGREGATES = {"all": "all", "any": "any", "sum": "+", "all_different": "all_different"}


class TimelineReader(Reader):
    def __init__(
        self,
        timelines: Timelines,
        lengths: Collection[str],
        source: Source,
        vocabulary: Vocabulary,
    ) -> None:
        super().__init__(source, vocabulary)
        self._timelines, self._lengths = timelines, lengths
        self._shapes = vocabulary.arrays
        self._counters: list[str] = []

    def _term(self, node: ast.expr) -> Typed:
        name = self._arrays.name(node) if isinstance(node, ast.Name) else ""
        match node:
            case ast.Name() if name in self._counters:
                return Typed(Operation("index", (self._counters.index(name),)))
            case ast.Name() if name in self._timelines:
                cause = f"{name} is a timeline; write a step of it, such as {name}[0] or {name}[-1]"
                raise self._source.error(node, cause)
            case ast.Subscript(ast.Name() as owner, index) if (
                self._arrays.name(owner) not in self._shapes
            ):
                name = self._timeline(owner)
                operands = (name, self._timelines[name].length, self.number(index))
                return Typed(Operation("step", operands), name in self._symbolic)
            case ast.Call(ast.Name("len"), [owner], []):
                return Typed(self._timelines[self._timeline(owner)].length)
            case ast.Call(ast.Name("val" | "valb" as function)):
                return self._at_moment(function, node)
            case ast.Call(ast.Name(function), [ast.GeneratorExp() | ast.ListComp() as loop], []):
                if function not in _AGGREGATES:
                    cause = f"`for` can only stand in {', '.join(_AGGREGATES)}"
                    raise self._source.error(node, cause)
                return Typed(self._each(_AGGREGATES[function], loop))
        return super()._term(node)

    def _timeline(self, node: ast.expr) -> str:
        name = self._source.spelling(node) if isinstance(node, ast.Name) else ""
        if name not in self._timelines:
            known = ", ".join(self._timelines) or "none yet"
            raise self._source.error(node, f"expected a timeline; there are {known}")
        return name

    def _at_moment(self, function: str, node: ast.Call) -> Typed:
        if len(node.args) != 2 or node.keywords:
            raise self._source.error(node, f"expected {function}(timeline, moment)")
        length, time, evolution = self._timelines[name := self._timeline(node.args[0])]
        if time is None:
            raise self._source.error(node, f"{name} has no time reference")
        how = EVOLUTIONS.index(evolution), int(function == "valb")
        operands = (name, time, length, self.number(node.args[1]), *how)
        return Typed(Operation("val", operands), name in self._symbolic)

    def _each(self, aggregate: str, loop: ast.GeneratorExp | ast.ListComp) -> Expression:
        match loop.generators:
            case [ast.comprehension(ast.Name() as own, ast.Call(ast.Name("range"), ends, []), ifs)]:
                counter = self._source.spelling(own)
            case _:
                raise self._source.error(loop, "expected one `for i in range(start, stop)`")
        if len(ends) not in (1, 2):
            raise self._source.error(loop, "expected range(stop) or range(start, stop)")
        if any(counter in names for names in (self._variables, self._shapes, self._counters)):
            raise self._source.error(own, f"the name {counter} is taken; count with another")
        start, stop = [0, *map(self._end, ends)][-2:]
        level = len(self._counters)
        self._counters.append(counter)
        condition = Operation("and", self._all(ifs)) if ifs else 1
        is_distinct = aggregate == "all_different"
        item = self.value(loop.elt).expression if is_distinct else self.number(loop.elt)
        self._counters.pop()
        return Operation("each", (Operation(aggregate, ()), level, start, stop, condition, item))

    def _end(self, node: ast.expr) -> Expression:
        end = self.number(node)
        for part in (each for level in levels(end) for each in level):
            is_sum = isinstance(part, Operation) and part.operator in ("+", "neg", "index")
            if not (is_sum or isinstance(part, int) or part in self._lengths):
                cause = "a range's ends may only add and subtract numbers, lengths and counters"
                raise self._source.error(node, cause)
        return end
