"""An expression as a constraint."""

from functools import cached_property

from msgspec import Struct

from accord.core.expressions.evaluate import UndefinedError, evaluate
from accord.core.expressions.tree import Expression, levels
from accord.core.primitives.atoms import Values


class Formula(Struct, frozen=True, dict=True):
    """The expression has a value, and it is not 0."""

    expression: Expression

    @cached_property
    def scope(self) -> tuple[str, ...]:
        nodes = (node for level in levels(self.expression) for node in level)
        return tuple(dict.fromkeys(node for node in nodes if isinstance(node, str)))

    def holds(self, values: Values) -> bool:
        try:
            return evaluate(self.expression, values) != 0
        except UndefinedError:
            return False
