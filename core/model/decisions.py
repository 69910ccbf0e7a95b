"""Which of a model's decisions are preferred to which."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from accord.core.algorithms.preferences.order import in_order
from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion


class Ranking:
    """The order over the decisions, by their names. A call that raises changes nothing."""

    def __init__(self) -> None:
        self.betters: dict[str, list[str]] = {}
        """For each decision, those that were said to be better. The rest follows from them."""

    def pairs(self) -> Iterator[tuple[str, str]]:
        return ((better, worse) for worse, own in self.betters.items() for better in own)

    def add_chain(self, ranks: Sequence[Sequence[str]]) -> None:
        """Each decision of a rank is better than all of the next."""
        if len(ranks) < 2 or not all(ranks):
            raise InputError("an order takes two or more decisions or lists of them, best first")
        for name in (name for rank in ranks for name in rank):
            if name not in self.betters:
                hint = suggestion(name, self.betters)
                raise InputError(f"no decision is named {quoted(name)}{hint}")
        changed: dict[str, list[str]] = {}
        for better, worse in pairwise(ranks):
            for name in worse:
                changed[name] = list(
                    dict.fromkeys([*changed.get(name, self.betters[name]), *better])
                )
        # A new cycle passes through a changed decision, so the rest of the order can be left out.
        reached, waiting = dict(changed), list(changed)
        while waiting:
            for name in reached[waiting.pop()]:
                if name not in reached:
                    reached[name] = self.betters[name]
                    waiting.append(name)
        in_order(reached, "preferences")
        self.betters |= changed

    def discard(self, name: str) -> None:
        """What was better than it stays better than what was worse."""
        if (above := self.betters.pop(name, None)) is not None:
            for worse, own in self.betters.items():
                if name in own:
                    self.betters[worse] = [b for b in dict.fromkeys([*own, *above]) if b != name]
