"""The `events` of a native file. Each patches the document, so no kind needs code for them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion
from accord.scenarios.reading.node import HEADER, Entry, Node
from accord.scenarios.reading.patches import Patching, added, removed, replaced
from accord.scenarios.scenario import AgentInput, Event, Scenario

EVENT_LIMIT = 1_000

# In this order, so that one event can take a constraint back and bring another of the same name.
_PATCHES: dict[str, Patching] = {"remove": removed, "set": replaced, "add": added}


def scripted(root: Node, read: Callable[[Node], Scenario]) -> Scenario:
    """The document's problem with its events, all of which are read now to show their mistakes."""
    scenario = read(root)
    script = root.entries("the file").get("events")
    if script is None:
        return scenario
    if len(nodes := script.value.items("events")) > EVENT_LIMIT:
        raise script.key.error(f"there are more events than the limit of {EVENT_LIMIT:,}")
    return scenario.with_events(tuple(_events(root, scenario, nodes, read)))


def _events(
    document: Node, before: Scenario, nodes: list[Node], read: Callable[[Node], Scenario]
) -> Iterator[Event]:
    pins: dict[str, Node | None] = {}
    for number, node in enumerate(nodes, 1):
        fields = node.fields("an event", optional=("name", *_PATCHES, "pin", "unpin"))
        name = fields["name"].name("an event's name") if "name" in fields else f"event {number}"
        try:
            document = _patched(document, fields)
            after = read(document)
            holders = _holders(after) if pins or "pin" in fields else {}
            pins = _pins(pins, fields, before, holders)
            values = {each: pin and _value(pin, each, holders[each]) for each, pin in pins.items()}
        except InputError as error:
            # The line at fault may be far above, in what the event left behind.
            raise InputError(f"{error} (with {quoted(name)} of line {node.line})") from None
        yield Event(name, after, values)
        before = after


def _patched(document: Node, fields: Mapping[str, Node]) -> Node:
    for word, patching in _PATCHES.items():
        if word in fields and not (patch := fields[word]).is_null:
            keys = _listed(patch, "'remove'") if word == "remove" else patch.entries(quoted(word))
            for key, (node, _) in keys.items():
                if key in HEADER:
                    raise node.error(f"an event cannot change {quoted(key)}")
            document = patching(document, patch, "the file") or document
    return document


def _listed(node: Node, what: str) -> dict[str, Entry]:
    """A mapping, or names that each have an empty value."""
    if isinstance(node.content, dict) or node.is_null:
        return node.entries(what)
    nothing = Node(node.file, node.line, "", plain=True)
    names = node.content if isinstance(node.content, list) else [node]
    return {name.text(f"a name in {what}"): Entry(name, nothing) for name in names}


def _pins(
    earlier: Mapping[str, Node | None],
    fields: Mapping[str, Node],
    before: Scenario,
    holders: Mapping[str, AgentInput],
) -> dict[str, Node | None]:
    """The pins that are in force after the event. A variable that goes takes its pin along."""
    pins = dict(earlier)
    released = _listed(fields["unpin"], "'unpin'") if "unpin" in fields else {}
    for name, (key, value) in released.items():
        if not value.is_null:
            raise key.error("'unpin' takes a list of variables")
        if name not in pins:
            raise key.error(f"{quoted(name)} is not pinned{suggestion(name, pins)}")
        del pins[name]
    if "pin" in fields:
        known = _holders(before)
        for name, (key, value) in _listed(fields["pin"], "'pin'").items():
            if name not in holders:
                raise key.error(f"there is no {quoted(name)} to pin{suggestion(name, holders)}")
            if value.is_null and name not in known:
                raise key.error(f"{quoted(name)} is new and has no last value; pin it to one")
            pins[name] = None if value.is_null else value
    return {name: pin for name, pin in pins.items() if name in holders}


def _holders(scenario: Scenario) -> dict[str, AgentInput]:
    """For each variable, some agent input that has it."""
    return {name: each for each in scenario.agent_inputs() for name in each.declared_domains()}


def _value(node: Node, name: str, holder: AgentInput) -> object:
    """A scalar keeps its spelling, so only the variable can say whether it is a number."""
    readings: list[object] = [node.text(f"the pin of {quoted(name)}")]
    with suppress(InputError):
        readings.append(node.integer("the pin"))
    domain = holder.declared_domains()[name]
    for reading in readings:
        if (code := holder.encode({name: reading}).get(name)) is not None and code in domain:
            return reading
    raise node.error(f"{quoted(name)} is pinned to {quoted(readings[0])}, which it cannot take")
