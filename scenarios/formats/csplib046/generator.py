"""Random instances of CSPLib's problem 046.

Each agent attends `attended` meetings, and the distance between two meetings is 1 or 2.
"""

from __future__ import annotations

from collections.abc import Iterator

from accord.scenarios.generating import Generator, Sampler, require_at_most


def csplib046(
    rng: Sampler, *, agents: int = 9, meetings: int = 20, attended: int = 4, slots: int = 12
) -> Iterator[str]:
    require_at_most("attended", attended, meetings)
    require_at_most("meetings", meetings, 1_000)
    yield from (f"NumberOfMeetings = {meetings}", f"NumberOfAgents = {agents}")
    yield from (f"DomainSize = {slots}", "Agents Meetings:")
    for agent in range(agents):
        yield f"Agents ({agent}): {_spaced(sorted(rng.sample(range(meetings), attended)))}"
    yield "Between Meetings Distance:"
    below = [[rng.between(1, 2) for _ in range(row)] for row in range(meetings)]
    for row, left in enumerate(below):
        yield f"{row}: {_spaced([*left, 0, *(later[row] for later in below[row + 1 :])])}"


def _spaced(numbers: list[int]) -> str:
    return " ".join(map(str, numbers))


GENERATORS = [
    Generator(
        "csplib046", "a timetable of CSPLib's problem 046", csplib046, comment=None, position=2
    )
]
