"""Reads what an operation needs, and multiplies its alternatives out into modes."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.schedule.problem import (
    MODE_LIMIT,
    TIME_LIMIT,
    Mode,
    Resource,
    beyond_limit,
)
from accord.scenarios.reading.node import Node
from accord.scenarios.reading.spelling import keyword

NEEDS = ("duration", "uses", "one_of")

OwnDuration = Callable[[str, str], int | None]
"""Given a resource and the label of an operation that leaves its duration to it."""


def amount(node: Node, what: str, least: int = 0) -> int:
    if not least <= (value := node.integer(what)) <= TIME_LIMIT:
        raise node.error(beyond_limit(what, value, least))
    return value


class _Way(NamedTuple):
    duration: int | None
    uses: Counter[str]


class Needs:
    """Reads the needs of the operation with this label."""

    def __init__(
        self, label: str, resources: Mapping[str, Resource], own_duration: OwnDuration
    ) -> None:
        self._label, self._own_duration = label, own_duration
        self._operation, self._resources = quoted(label), resources

    def modes(self, node: Node, fields: Mapping[str, Node]) -> tuple[Mode, ...]:
        """The modes that the capacities allow."""
        modes, shortages = [], []
        ways = self._ways(node, fields)
        if len(ways) == 1 and ways[0].duration is None and len(uses := ways[0].uses) == 1:
            ways = [_Way(self._own_duration(next(iter(uses)), self._label), uses)]
        for duration, uses in ways:
            if duration is None:
                on = f" on {', '.join(map(quoted, uses))}" if uses else ""
                raise node.error(f"{self._operation} needs a 'duration'{on}")
            if shortage := next(self._shortages(uses), None):
                shortages.append(shortage)
            elif (mode := Mode(duration, dict(uses))) not in modes:
                modes.append(mode)
        if not modes:
            raise node.error(f"no resource can do {self._operation}: it needs {shortages[0]}")
        return tuple(modes)

    def _shortages(self, uses: Mapping[str, int]) -> Iterator[str]:
        for name, demand in uses.items():
            if demand > (capacity := self._resources[name].capacity):
                yield f"{demand} of {quoted(name)}, whose capacity is {capacity}"

    def _ways(self, node: Node, fields: Mapping[str, Node]) -> list[_Way]:
        """Of an operation or an alternative. Its duration counts where no alternative has one."""
        groups = list(self._groups(fields["uses"])) if "uses" in fields else []
        if "one_of" in fields:
            groups.append(self._alternatives(fields["one_of"]))
        ways = [_Way(None, Counter())]
        for group in groups:
            if len(ways) * len(group) > MODE_LIMIT:
                raise node.error(
                    f"{self._operation} has more than {MODE_LIMIT} combinations of alternatives;"
                    " make resources that are alike one resource with a capacity"
                )
            ways = [_both(way, other) for way in ways for other in group]
        if "duration" not in fields:
            return ways
        usual = amount(fields["duration"], f"the duration of {self._operation}")
        return [_Way(usual, way.uses) if way.duration is None else way for way in ways]

    def _groups(self, uses: Node) -> Iterator[Sequence[_Way]]:
        """One way out of each group is needed."""
        if isinstance(uses.content, list) or uses.is_null:
            for item in uses.items("'uses'"):
                yield from self._groups(item)
        elif isinstance(uses.content, str):
            yield [self._use(uses, 1)]
        else:
            for word, (key, value) in uses.content.items():
                if keyword(word) == "one_of" and word not in self._resources:
                    yield self._alternatives(value)
                else:
                    yield [self._use(key, amount(value, f"the demand for {quoted(word)}", 1))]

    def _alternatives(self, node: Node) -> list[_Way]:
        ways = []
        for item in node.items("'one_of'"):
            if isinstance(item.content, str):
                ways.append(self._use(item, 1))
            else:
                ways += self._ways(item, item.fields("an alternative", optional=NEEDS))
        if not ways:
            raise node.error(f"no resource can do {self._operation}: 'one_of' is empty")
        return ways

    def _use(self, node: Node, demand: int) -> _Way:
        if (name := node.name("a resource's name")) not in self._resources:
            raise node.error(
                f"{self._operation} needs the unknown resource {quoted(name)}"
                f"{suggestion(name, self._resources)}"
            )
        return _Way(None, Counter({name: demand}))


def _both(one: _Way, other: _Way) -> _Way:
    durations = (way.duration for way in (one, other) if way.duration is not None)
    return _Way(max(durations, default=None), one.uses + other.uses)
