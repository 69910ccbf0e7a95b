"""Reads the operations of one job."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.schedule.problem import Lag, Mode, Operation, Option
from accord.scenarios.kinds.schedule.reader.needs import NEEDS, Needs, amount
from accord.scenarios.kinds.schedule.reader.resources import Fields
from accord.scenarios.reading.node import Node

OPTION_KEYS = ("optional", "penalty", "reward")
_LAG_KEYS = ("min_lag", "max_lag")
_KEYS = ("name", "after", *NEEDS, "family", *_LAG_KEYS, "resumable", *OPTION_KEYS)


class Listing(NamedTuple):
    """A job's operations as the file lists them, with what the job says of them all."""

    job: str
    order: str
    family: str | None
    nodes: Sequence[Node]


def operations_in(
    listing: Listing,
    number: int,
    first: int,
    needs: Callable[[str], Needs],
    may_be_down: Collection[str],
) -> Iterator[Operation]:
    """`number` is the job's position in the problem, and `first` that of its first operation."""
    job, order, family, nodes = listing
    listed = [node.fields("an operation", optional=_KEYS) for node in nodes]
    names = [
        fields["name"].name("an operation's name") if "name" in fields else str(i)
        for i, fields in enumerate(listed)
    ]
    positions = {name: first + i for i, name in enumerate(names)}
    for i, (node, fields, name) in enumerate(zip(nodes, listed, names, strict=True)):
        label, usual = f"{job}.{name}", _lag(fields, Lag())
        after = {first + i - 1: usual} if i and order == "chain" else {}
        if "after" in fields:
            after = _predecessors(fields["after"], label, positions, usual)
        if usual != Lag() and not after:
            raise node.error(f"{quoted(label)} has a lag, but comes after no operation")
        modes = needs(label).modes(node, fields)
        resumable = fields.get("resumable")
        yield Operation(
            label,
            (job, name),
            number,
            modes,
            tuple(after),
            family=family_in(fields) or family,
            lags={earlier: lag for earlier, lag in after.items() if lag != Lag()},
            pauses_for=_pauses_for(resumable, label, modes, may_be_down) if resumable else (),
            option=option_in(fields),
        )


def family_in(fields: Fields) -> str | None:
    return fields["family"].name("a family") if "family" in fields else None


def option_in(fields: Fields) -> Option | None:
    prices = {key: amount(fields[key], quoted(key)) for key in Option._fields if key in fields}
    if "optional" in fields and fields["optional"].boolean("'optional'"):
        return Option(**prices)
    # With `optional: false`, an event can require a job and leave its prices as they are.
    for key in prices if "optional" not in fields else ():
        raise fields[key].error(f"a {quoted(key)} needs 'optional: true'")
    return None


def _lag(fields: Fields, usual: Lag) -> Lag:
    least = amount(fields["min_lag"], "'min_lag'") if "min_lag" in fields else usual.least
    most = amount(fields["max_lag"], "'max_lag'") if "max_lag" in fields else usual.most
    if most is not None and most < least:
        node = fields.get("max_lag") or fields["min_lag"]
        raise node.error(f"the 'max_lag' of {most} is less than the 'min_lag' of {least}")
    return Lag(least, most)


def _predecessors(
    node: Node, label: str, positions: Mapping[str, int], usual: Lag
) -> dict[int, Lag]:
    after: dict[int, Lag] = {}
    for item in node.content if isinstance(node.content, list) else [node] * (not node.is_null):
        fields = {"op": item}
        if isinstance(item.content, dict):
            fields = item.fields("an entry in 'after'", ("op",), _LAG_KEYS)
        if (name := fields["op"].text("a name in 'after'")) not in positions:
            raise item.error(
                f"{quoted(label)} comes after {quoted(name)}, which is no operation of its job"
                f"{suggestion(name, positions)}"
            )
        if after.setdefault(positions[name], lag := _lag(fields, usual)) != lag:
            raise item.error(f"{quoted(label)} comes after {quoted(name)} with two different lags")
    return after


def _pauses_for(
    node: Node, label: str, modes: Sequence[Mode], may_be_down: Collection[str]
) -> tuple[str | None, ...]:
    """No agent knows the downtime of two resources, so each mode pauses for one at most."""
    if isinstance(node.content, list):
        used = dict.fromkeys(name for mode in modes for name in mode.uses)
        for item in node.content:
            if (name := item.name("a resource's name")) not in used:
                hint = suggestion(name, used)
                raise item.error(f"{quoted(label)} does not use {quoted(name)}{hint}")
        named = {item.content for item in node.content if isinstance(item.content, str)}
        choices = [[name for name in mode.uses if name in named] for mode in modes]
    elif node.boolean("'resumable', unless it is a list of resources,"):
        choices = [
            [name for name in mode.uses if name in may_be_down or len(mode.uses) == 1]
            for mode in modes
        ]
    else:
        return ()
    for one, other, *_ in (names for names in choices if len(names) > 1):
        raise node.error(
            f"{quoted(label)} uses {quoted(one)} and {quoted(other)} at once, and can pause over"
            f" the downtime of only one; name it, as in 'resumable: [NAME]'"
        )
    chosen = tuple(
        names[0] if names and mode.duration else None
        for names, mode in zip(choices, modes, strict=True)
    )
    return chosen if any(chosen) else ()
