"""The steps of a length, and the constraints on each of them, such as `x[i + 1] - x[i] <= 1`.

A new step adds one instance of each such constraint, and changes none of the earlier ones.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from accord.core.algorithms.timelines.layer import Flat, Layer, Scope
from accord.core.algorithms.timelines.network import Domains
from accord.core.algorithms.timelines.timeline import step_name
from accord.core.algorithms.timelines.unrolling import UnbuiltError, Unroller
from accord.core.expressions.tree import Expression, Operation, levels
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.facts import Variable

_COUNTER = Operation("index", (0,))


class Stepwise(NamedTuple):
    """`all(claim for i in range(start, length - spare))`, where step `i + spare` is the latest."""

    length: str
    start: int
    spare: int
    claim: Expression

    @classmethod
    def of(cls, expression: Expression, lengths: Collection[str]) -> Stepwise | None:
        match expression:
            case Operation("each", (Operation("all"), _, int(start), stop, 1, claim)) if start >= 0:
                base, offset = _split(stop)
            case _:
                return None
        if not (isinstance(base, str) and base in lengths and offset <= 0):
            return None
        for node in (each for level in levels(claim) for each in level):
            match node:
                case Operation("step", (_, length, index)):
                    counter, shift = _split(index)
                    if (length, counter) != (base, _COUNTER) or not -start - 1 <= shift <= -offset:
                        return None
                case Operation("val" | "each"):
                    return None
        rule = cls(base, start, -offset, claim)
        try:  # Only the first instance can have an index of -1, and the last step moves.
            rule._instance(start)
        except UnbuiltError:
            return None
        return rule

    def added_by(self, step: int) -> Iterator[Expression]:
        if step - self.spare >= self.start:
            yield self._instance(step - self.spare)

    def _instance(self, count: int) -> Expression:
        lengths = {self.length: Domain.between(count + self.spare + 1, INTEGER_LIMIT)}
        return Unroller(lengths, is_open=True).unrolled(self.claim, (count,))


class Steps:
    """The variables and the layer of each step, built when it is first mandatory.

    Most rules say the same of all but the first steps. They are flattened once, and the primitives
    are then posted on each later step's variables.
    """

    def __init__(self, timelines: Domains, rules: Sequence[Stepwise], scope: Scope) -> None:
        self._timelines, self._scope = timelines, scope
        self._uniform = [rule for rule in rules if _is_uniform(rule.claim)]
        self._varying = [rule for rule in rules if not _is_uniform(rule.claim)]
        self._typical = max((rule.start + rule.spare + 1 for rule in self._uniform), default=0)
        self._flat: Flat = {}, []
        self.variables: list[list[Variable]] = []
        self.layers: list[list[Layer]] = []

    def build_next(self) -> None:
        step, scope = len(self.layers), self._scope
        timelines = self._timelines.items()
        self.variables[step:] = [[scope.declare(step_name(n, step), each) for n, each in timelines]]
        if step <= self._typical:
            self._flat = scope.flat(e for rule in self._uniform for e in rule.added_by(step))
        shift = max(step - self._typical, 0)
        shifted = {
            typical.name: own
            for n in range(step - shift + 1)
            for typical, own in zip(self.variables[n], self.variables[n + shift], strict=True)
        }
        varying = scope.flat(each for rule in self._varying for each in rule.added_by(step))
        self.layers.append([scope.layer(self._flat, shifted), scope.layer(varying)])


def _is_uniform(node: Expression) -> bool:
    """Whether the counter only picks steps, or tells the first instance from the others."""
    match node:
        case Operation("step"):
            return True
        case Operation("if", (test, then, _)) if test == _COUNTER:
            return _is_uniform(then)
        case Operation(_, operands):
            return node != _COUNTER and all(map(_is_uniform, operands))
    return True


def _split(node: Expression) -> tuple[Expression, int]:
    """The expression as something plus a number."""
    match node:
        case Operation("+", (base, int(number))) | Operation("+", (int(number), base)):
            return base, number
        case Operation("+", (base, Operation("neg", (int(number),)))):
            return base, -number
    return node, 0
