"""Checks robots' paths against the input, step by step. It shares no code with the planners."""

from collections.abc import Iterator, Mapping, Set
from itertools import pairwise

from accord.core.algorithms.routing.grid import Point
from accord.core.wording import quoted
from accord.scenarios.kinds.robots.problem import Problem, Robot, Site, spelled
from accord.scenarios.results.checking import misnamed


def paths_in(solution: object) -> list[list[Point]] | None:
    """None unless the solution is a list of paths, each a list of one or more `[x, y]`."""
    if not isinstance(solution, list) or not all(isinstance(p, list) and p for p in solution):
        return None
    points = (point for path in solution for point in path)
    if not all(
        isinstance(point, list) and list(map(type, point)) == [int, int] for point in points
    ):
        return None
    return [[(x, y) for x, y in path] for path in solution]


def arrival(path: list[Point]) -> int:
    return max((time + 1 for time, point in enumerate(path) if point != path[-1]), default=0)


def violations(problem: Problem, assignment: Mapping[str, object], solution: object) -> list[str]:
    listed = paths_in(solution)
    if listed is None or len(listed) != len(problem.robots):
        return [f"the solution is not a list of {len(problem.robots)} paths, each a list of [x, y]"]
    paths = dict(zip(problem.robots, listed, strict=True))
    blocked = set(problem.site.blocked)
    found = [
        f"{quoted(name)} {fault}"
        for name, robot in problem.robots.items()
        for fault in _faults(problem.site, blocked, robot, paths[name])
    ]
    found += _collisions(paths, problem.site.now)
    return (
        found
        or misnamed("the assignment", assignment, paths)
        or [
            f"{quoted(name)} arrives at time {arrival(paths[name])}, not {quoted(time)}"
            for name, time in assignment.items()
            if type(time) is not int or time != arrival(paths[name])
        ]
    )


def _at(path: list[Point], time: int) -> Point:
    return path[min(time, len(path) - 1)]


def _faults(site: Site, blocked: Set[Point], robot: Robot, path: list[Point]) -> Iterator[str]:
    for time, point in enumerate(robot.past(0 if robot.trail is None else site.now)):
        if _at(path, time) != point:
            yield f"must be at {spelled(point)} at time {time}, not {spelled(_at(path, time))}"
            break
    if path[-1] != robot.goal:
        yield f"ends at {spelled(path[-1])}, and its goal is {spelled(robot.goal)}"
    for time, (before, point) in enumerate(pairwise(path), 1):
        place = f"{spelled(point)} at time {time}"
        if fault := site.fault_at(point):
            yield f"is at {place}, which {fault}"
        elif abs(point[0] - before[0]) + abs(point[1] - before[1]) > 1:
            yield f"jumps from {spelled(before)} to {place}"
        elif point != before and site.now < time <= robot.ready:
            yield f"reaches {place}, but cannot leave before time {robot.ready}"
        elif point != before and site.now < time and point in blocked:
            yield f"enters {place}, which is blocked"


def _collisions(paths: Mapping[str, list[Point]], now: int) -> Iterator[str]:
    for time in range(now, max(now + 1, *map(len, paths.values()))):
        holders: dict[Point, str] = {}
        movers: dict[tuple[Point, Point], str] = {}
        for name, path in paths.items():
            here, there = _at(path, time), _at(path, time + 1)
            if (other := holders.setdefault(here, name)) != name:
                yield f"{quoted(other)} and {quoted(name)} meet at {spelled(here)} at time {time}"
            elif oncoming := movers.get((there, here)):
                yield f"{quoted(oncoming)} and {quoted(name)} swap cells after time {time}"
            movers[here, there] = name
