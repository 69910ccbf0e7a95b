"""Reads the entries under `resources`, whether a whole problem or an invited party brings them."""

from collections.abc import Mapping

from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.schedule.downtime import Downtime
from accord.scenarios.kinds.schedule.problem import Resource
from accord.scenarios.kinds.schedule.reader.needs import amount
from accord.scenarios.kinds.schedule.reader.setups import setups_in
from accord.scenarios.reading.node import Entry, Node

ENTRY_KEYS = ("capacity", "downtime", "durations", "setup")

Fields = Mapping[str, Node]


def resource_entries(top: Fields) -> dict[str, Fields]:
    if (node := top.get("resources")) is None:
        return {}
    if isinstance(node.content, list):
        return {item.name("a resource's name"): {} for item in node.content}
    return {
        key.name("a resource's name"): value.fields(
            f"the resource {quoted(name)}", optional=ENTRY_KEYS
        )
        for name, (key, value) in node.entries("'resources'").items()
    }


def resource_in(entry: Fields, usual_capacity: int = 1) -> Resource:
    capacity = amount(entry["capacity"], "a capacity") if "capacity" in entry else usual_capacity
    spans = entry["downtime"].items("'downtime'") if "downtime" in entry else []
    setups = setups_in(entry["setup"], capacity) if "setup" in entry else None
    return Resource(capacity, tuple(map(_downtime, spans)), setups)


class Durations:
    """The `durations` of one resource's entry. Each must be taken by an operation."""

    def __init__(self, resource: str, entry: Fields) -> None:
        self._resource = resource
        self._listed: dict[str, Entry] = {}
        if "durations" in entry:
            self._listed = entry["durations"].entries("'durations'")
        self._asked: dict[str, None] = {}

    def take(self, label: str) -> int | None:
        self._asked[label] = None
        if label not in self._listed:
            return None
        return amount(self._listed[label].value, f"the duration of {quoted(label)}")

    def require_all_taken(self) -> None:
        for label, (key, _) in self._listed.items():
            if label not in self._asked:
                raise key.error(
                    f"{quoted(label)} is no operation that leaves its duration to"
                    f" {quoted(self._resource)}{suggestion(label, self._asked)}"
                )


def _downtime(node: Node) -> Downtime:
    fields = node.fields("downtime", ("from",), ("to", "every"))
    times = {word: amount(value, quoted(word)) for word, value in fields.items()}
    start, end, every = times["from"], times.get("to"), times.get("every")
    if end is not None and end <= start:
        raise node.error(f"downtime must end after it begins, but is from {start} to {end}")
    if every is not None and (end is None or every <= end - start):
        raise node.error(f"downtime that recurs every {every} needs a 'to' before {start + every}")
    return Downtime(start=start, end=end, every=every)
