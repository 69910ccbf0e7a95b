"""Reads a file of `kind: robots`."""

from accord.core.algorithms.routing.grid import TIME_LIMIT, Point
from accord.core.wording import quoted
from accord.scenarios.kinds.robots.problem import Problem, Robot, Site, spelled
from accord.scenarios.kinds.robots.scenario import RobotsScenario
from accord.scenarios.kinds.robots.validation import Endpoints, map_rows
from accord.scenarios.reading.node import HEADER, Node
from accord.scenarios.scenario import Options

ROBOT_KEYS = ("start", "goal", "ready")


def read(root: Node, options: Options) -> RobotsScenario:
    site, listed = site_and_robots(root)
    endpoints, robots = Endpoints(root.file, site), {}
    for key, value in listed.entries("'robots'").values():
        name = key.name("a robot's name")
        robots[name] = robot(name, value, endpoints)
    if not robots:
        raise listed.error("there are no robots")
    return RobotsScenario(Problem(site, robots))


def site_and_robots(root: Node) -> tuple[Site, Node]:
    fields = root.fields("the file", ("map", "robots"), ("blocked", "now", *HEADER))
    site = Site(rows=_rows(fields["map"]))
    nodes = fields["blocked"].items("'blocked'") if "blocked" in fields else []
    site = Site(
        rows=site.rows,
        blocked=tuple(_blocked(node, site) for node in nodes),
        now=_time(fields["now"], "'now'") if "now" in fields else 0,
    )
    return site, fields["robots"]


def robot(name: str, entry: Node, endpoints: Endpoints) -> Robot:
    own = entry.fields(f"the robot {quoted(name)}", ("start", "goal"), ("ready",))
    start, goal = (
        endpoints.take(name, end, _point(own[end], f"the {end} of {quoted(name)}"), own[end].line)
        for end in ("start", "goal")
    )
    ready = _time(own["ready"], "'ready'") if "ready" in own else 0
    return Robot(start=start, goal=goal, ready=ready)


def _rows(node: Node) -> tuple[str, ...]:
    if isinstance(node.content, list):
        for empty in (item for item in node.content if item.is_null):
            raise empty.error("this row is empty; put one that starts with '#' in quotes")
        lines = [(item.line, item.text("a row of the map").strip()) for item in node.content]
    else:
        text = node.text("'map'")
        if node.plain:
            # Otherwise YAML would join the rows, and drop those that start with a wall.
            raise node.error("write 'map: |', with the rows on the lines below")
        is_block = "|" in node.file.text.split("\n")[node.line - 1]
        rows = enumerate(map(str.strip, text.split("\n")), 1)
        lines = [(node.line + offset * is_block, row) for offset, row in rows if row]
    if not lines:
        raise node.error("the map has no rows")
    return map_rows(node.file, lines, len(lines[0][1]))


def _point(node: Node, what: str) -> Point:
    if not isinstance(node.content, list) or len(node.content) != 2:
        raise node.error(f"{what} must be a column and a row, such as [3, 0]")
    x, y = (item.integer(f"a coordinate of {what}") for item in node.content)
    return x, y


def _blocked(node: Node, site: Site) -> Point:
    point = _point(node, "each item of 'blocked'")
    if fault := site.fault_at(point):
        raise node.error(f"the blocked cell {spelled(point)} {fault}")
    return point


def _time(node: Node, what: str) -> int:
    if not 0 <= (time := node.integer(what)) <= TIME_LIMIT:
        raise node.error(f"{what} must be from 0 to {TIME_LIMIT:,}, but is {time}")
    return time
