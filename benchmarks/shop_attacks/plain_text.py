"""What the messages other than tokens say outright, in the names and values of variables."""

from collections.abc import Iterator, Mapping

from accord.broker.messages import Message, Prune, Start
from shop_attacks.recording import View


def plain_durations(
    view: View, numbers: Mapping[str, int], jobs: list[list[int]]
) -> dict[int, int]:
    """From the start and end of one operation, or from the earliest handover of a first one."""
    durations, earliest = {}, {}
    for message in view.messages:
        for values in _values(message):
            for label, number in numbers.items():
                if f"{label}.start" in values and f"{label}.end" in values:
                    durations[number] = values[f"{label}.end"] - values[f"{label}.start"]
        for name, spans in message.domains.items() if isinstance(message, Prune) else ():
            if spans and name.endswith(".handover"):
                earliest.setdefault(numbers[name.removesuffix(".handover")], spans[0][0])
    firsts = {job[0] for job in jobs}
    return {number: earliest[number] for number in firsts & earliest.keys()} | durations


def plain_places(view: View, numbers: Mapping[str, int]) -> dict[int, int]:
    """A hello names its agent's variables, and a start names the agent's place."""
    places = {}
    starts = [m for m in view.messages if isinstance(m, Start) and m.ring]
    place_of = {start.ring.after: (start.ring.place + 1) % start.ring.size for start in starts}
    for agent, hello in view.hellos.items():
        for name in hello.variables:
            if name.endswith(".start") and agent in place_of:
                places[numbers[name.removesuffix(".start")]] = place_of[agent]
    return places


def plain_due_dates(
    view: View, numbers: Mapping[str, int], jobs: list[list[int]]
) -> dict[int, int]:
    """If a hello has the range of its agent's lateness, that starts at one due date negated."""
    due_dates = {}
    for hello in view.hellos.values():
        held = {
            numbers[name.rpartition(".")[0]] for name in hello.variables if name.endswith(".end")
        }
        if span := hello.tiers[0].span:
            due_dates |= {n: -span[0] for n, job in enumerate(jobs) if job[-1] in held}
    return due_dates


def _values(message: Message) -> Iterator[Mapping[str, int]]:
    yield getattr(message, "values", None) or {}
    for name in ("confirmed", "agreed"):
        if confirmation := getattr(message, name, None):
            yield confirmation.values
