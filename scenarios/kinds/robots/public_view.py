"""What the convener of robots knows: the map and their names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, ClassVar, Literal

from accord.core.algorithms.routing.grid import Point
from accord.core.primitives.atoms import Values
from accord.core.wording import printable
from accord.scenarios.exporter import Exporter
from accord.scenarios.kinds.robots.animation import animation
from accord.scenarios.kinds.robots.problem import Site, path_in, spelled
from accord.scenarios.scenario import Answer, Move, PublicView, Solved

_WORDS = {(0, 0): "wait", (1, 0): "right", (-1, 0): "left", (0, 1): "down", (0, -1): "up"}


class RobotsView(PublicView):
    kind: Literal["robots"] = "robots"
    site: Site

    patience = 10.0

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if values:
            return routes(self.site, self.agents, values)
        heading = "These robots cannot all reach their goals:"
        if len(conflict) == 1:
            heading = "This robot has no way to its goal:"
        return Answer.unsolved(conflict, heading, [printable(", ".join(conflict))])

    def exporter(self) -> Exporter:
        return _Animator(self)

    def moves(self, earlier: Solved, now: Solved) -> Iterator[Move]:
        """The times of arrival of each robot whose path differs."""
        before, after = _paths(earlier), _paths(now)
        for name, path in after.items():
            if before.get(name, path) != path:
                yield Move(name, earlier.assignment[name], now.assignment[name])

    def spell(self, name: str, value: int) -> str:
        return spelled(self.site.grid.point(value))


def routes(site: Site, robots: Sequence[str], values: Values) -> Answer:
    paths = {robot: list(map(site.grid.point, path_in(values, robot))) for robot in robots}
    lines = (
        f"{printable(robot)}: from {spelled(path[0])} to {spelled(path[-1])}"
        f" by time {len(path) - 1}{_directions(path)}"
        for robot, path in paths.items()
    )
    arrivals = {robot: len(path) - 1 for robot, path in paths.items()}
    return Answer(arrivals, [list(map(list, p)) for p in paths.values()], [], "\n".join(lines))


def _directions(path: Sequence[Point]) -> str:
    words = (_WORDS.get((u - x, v - y), "jump") for (x, y), (u, v) in pairwise(path))
    legs = ", ".join(f"{word} {len(list(run))}" for word, run in groupby(words))
    return legs and f" ({legs})"


def _paths(solved: Solved) -> dict[str, object]:
    paths = solved.solution if isinstance(solved.solution, list) else []
    return dict(zip(solved.assignment, paths, strict=False))


@dataclass(frozen=True)
class _Animator(Exporter):
    public_view: RobotsView

    suffixes: ClassVar[tuple[str, ...]] = (".svg",)

    def export(self, suffix: str, solution: Any, people: Sequence[str]) -> str:
        return animation(
            self.public_view.site, dict(zip(self.public_view.agents, solution, strict=True))
        )
