"""The order that the precedences give the operations."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.problem import Operation


class CyclicError(InputError):
    """`position` is that of an operation on the cycle."""

    def __init__(self, operations: Sequence[Operation], cycle: Sequence[int]) -> None:
        chain = " before ".join(quoted(operations[i].label) for i in cycle)
        super().__init__(f"the precedences form a cycle: {chain}")
        self.position = cycle[0]


def in_order(operations: Sequence[Operation]) -> list[int]:
    """The positions job by job, each after those of its predecessors."""
    sorter = TopologicalSorter({i: operation.after for i, operation in enumerate(operations)})
    try:
        return sorted(sorter.static_order(), key=lambda i: operations[i].job)
    except CycleError as error:
        raise CyclicError(operations, error.args[1]) from None
