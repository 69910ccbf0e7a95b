"""Puts whole solutions together from the agreed values and each agent's own completions of them."""

from __future__ import annotations

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from dataclasses import dataclass, field

from accord.agents.agent.completions import Completions, Wanted
from accord.core.primitives.atoms import Values

_FIRST_BATCH, _LARGEST_BATCH = 2, 256


@dataclass
class _Known:
    """The completions that one agent has given so far for some `agreed` values."""

    agent: str
    agreed: Values
    rows: list[Values] = field(default_factory=list)
    is_whole: bool = False


class Combiner:
    """It asks for completions only as they are needed, and never twice for the same.

    `wait_until` returns False if the run ends before its condition is true.
    """

    def __init__(
        self,
        ask: Callable[[Wanted], None],
        wait_until: Callable[[Callable[[], bool]], Awaitable[bool]],
    ) -> None:
        self._ask, self._wait_until = ask, wait_until
        self._known: dict[object, _Known] = {}
        self._awaited: dict[str, _Known] = {}
        self._with_nothing_to_add: set[str] = set()

    def add(self, agent: str, completions: Completions) -> None:
        known = self._awaited.pop(agent)
        known.rows += completions.rows
        known.is_whole = completions.are_last
        if completions.rows == [{}]:
            self._with_nothing_to_add.add(agent)

    async def solutions(self, agreed: Mapping[str, Values]) -> AsyncIterator[Values]:
        """Each combination of one completion from every agent, unless the run ends first."""
        shared = {name: value for own in agreed.values() for name, value in own.items()}
        lists = [
            self._known.setdefault((agent, frozenset(own.items())), _Known(agent, own))
            for agent, own in agreed.items()
            if agent not in self._with_nothing_to_add
        ]
        if not await self._extend([each for each in lists if not each.rows]):
            return
        places = [0] * len(lists)
        while True:
            rows = (each.rows[place] for each, place in zip(lists, places, strict=True))
            yield shared | {name: value for row in rows for name, value in row.items()}
            for number, each in enumerate(lists):
                places[number] += 1
                is_short = places[number] == len(each.rows) and not each.is_whole
                if is_short and not await self._extend([each]):
                    return
                if places[number] < len(each.rows):
                    break
                places[number] = 0
            else:
                return

    async def _extend(self, lists: list[_Known]) -> bool:
        for each in lists:
            self._awaited[each.agent] = each
            more = min(max(len(each.rows), _FIRST_BATCH), _LARGEST_BATCH)
            self._ask(Wanted(each.agent, each.agreed, more))
        return not lists or await self._wait_until(lambda: not self._awaited)
