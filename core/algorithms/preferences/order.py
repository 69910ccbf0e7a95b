"""Strict partial orders of decisions. A set of decisions is an integer with a bit for each."""

from collections.abc import Hashable, Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from typing import Generic, TypeVar

from accord.core.errors import InputError

Decision = TypeVar("Decision", bound=Hashable)


class Order(Generic[Decision]):
    """The smallest strict partial order with the `(better, worse)` pairs.

    Decisions are numbered so that each comes after all that are better.
    """

    def __init__(
        self, decisions: Iterable[Decision], pairs: Iterable[tuple[Decision, Decision]] = ()
    ) -> None:
        betters: dict[Decision, list[Decision]] = {decision: [] for decision in decisions}
        for better, worse in pairs:
            for decision in (better, worse):
                if decision not in betters:
                    raise InputError(f"a preference names {decision!r}, which is not a decision")
            betters[worse].append(better)
        self.decisions = in_order(betters, "preferences")
        numbers = {decision: number for number, decision in enumerate(self.decisions)}
        self.worse = [0] * len(numbers)
        """For each decision, the set of all that are worse."""
        for decision, number in reversed(numbers.items()):
            for better in betters[decision]:
                self.worse[numbers[better]] |= self.worse[number] | 1 << number

    def best(self, among: int) -> int:
        """Those of a set to which none of the set is preferred."""
        best = 0
        while among:
            number = next(numbers_in(among))
            best |= 1 << number
            among &= ~(self.worse[number] | 1 << number)
        return best


def numbers_in(decisions: int) -> Iterator[int]:
    while decisions:
        lowest = decisions & -decisions
        yield lowest.bit_length() - 1
        decisions ^= lowest


def in_order(before: dict[Decision, list[Decision]], what: str) -> list[Decision]:
    """The keys, each after those that it lists."""
    try:
        return list(TopologicalSorter(before).static_order())
    except CycleError as error:
        cycle = " before ".join(map(repr, error.args[1]))
        raise InputError(f"the {what} form a cycle: {cycle}") from None
