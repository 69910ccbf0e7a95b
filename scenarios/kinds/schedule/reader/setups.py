"""Reads a machine's `setup`."""

from collections.abc import Iterable
from itertools import permutations

from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.reader.needs import amount
from accord.scenarios.kinds.schedule.setups import Setups
from accord.scenarios.reading.node import Node

_KEYS = ("default", "initial", "times")


def setups_in(node: Node, capacity: int) -> Setups | None:
    if node.is_null:
        return None
    if capacity > 1:
        raise node.error(
            f"set-ups need a capacity of 1, but it is {capacity}; list each machine as a resource"
            " of its own, and let operations take 'one_of' them"
        )
    if isinstance(node.content, str):
        return Setups(default=amount(node, "a set-up time"))
    fields = node.fields("'setup'", optional=_KEYS)
    rows = fields["times"].entries("'times'") if "times" in fields else {}
    initial: int | dict[str, int] = 0
    if first := fields.get("initial"):
        is_one = isinstance(first.content, str) and not first.is_null
        initial = amount(first, "'initial'") if is_one else _by_family(first, "'initial'")
    return Setups(
        default=amount(fields["default"], "'default'") if "default" in fields else 0,
        initial=initial,
        times={
            key.name("a family"): _by_family(row, f"the set-ups after {quoted(family)}")
            for family, (key, row) in rows.items()
        },
    )


def require_all_changes(node: Node, setups: Setups, families: Iterable[str]) -> None:
    """A table may have families that no operation has, so only its gaps show a misspelt one."""
    if not setups.times or "default" in node.fields("'setup'", optional=_KEYS):
        return
    for earlier, later in permutations(dict.fromkeys(families), 2):
        if later not in setups.times.get(earlier, {}):
            raise node.error(
                f"'times' has no set-up from the family {quoted(earlier)} to {quoted(later)};"
                " add it, or give a 'default'"
            )


def _by_family(node: Node, what: str) -> dict[str, int]:
    entries = node.entries(what).values()
    return {key.name("a family"): amount(value, "a set-up time") for key, value in entries}
