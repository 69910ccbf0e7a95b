"""What an invitation tells one robot, and how it adds its own start and goal."""

from __future__ import annotations

from typing import Annotated, Literal

from accord.core.errors import InputError
from accord.core.wording import printable, quoted
from accord.scenarios.kinds.robots import reader
from accord.scenarios.kinds.robots.agent_input import RobotInput
from accord.scenarios.kinds.robots.problem import ROBOT_LIMIT, Site, spelled
from accord.scenarios.kinds.robots.public_view import RobotsView
from accord.scenarios.kinds.robots.scenario import RobotsScenario
from accord.scenarios.kinds.robots.validation import TOO_MANY_ROBOTS, Endpoints
from accord.scenarios.reading.entries import by_name, refuse_misplaced, refuse_private
from accord.scenarios.reading.node import Node
from accord.scenarios.record import Limits
from accord.scenarios.scenario import Options
from accord.scenarios.terms import OwnData, PublicTerms, Terms

_WANTED = "a YAML or JSON file such as {start: [0, 0], goal: [3, 1]}"
_PUBLIC_KEYS = ("map", "robots", "blocked", "now")
_LARGEST_SHOWN = 60


class RobotTerms(Terms):
    """`fleet` names all robots, in order of priority."""

    kind: Literal["robots"] = "robots"
    site: Site
    fleet: Annotated[tuple[str, ...], Limits(max_length=ROBOT_LIMIT)]

    def __post_init__(self) -> None:
        if self.agent not in self.fleet or len(set(self.fleet)) < len(self.fleet):
            raise ValueError("the fleet must name this robot, and no robot twice")

    def _lines(self) -> list[str]:
        site, width, height = self.site, len(self.site.rows[0]), len(self.site.rows)
        lines = [f"{self.agent} is asked to cross a map of {width} by {height} cells."]
        if max(width, height) <= _LARGEST_SHOWN:
            lines += (f"  {row}" for row in site.rows)
        if site.blocked:
            lines.append(f"These cells are blocked: {', '.join(map(spelled, site.blocked))}.")
        if site.now:
            lines.append(f"No robot moves before time {site.now}.")
        lines += [
            f"The robots, in order of priority, are {', '.join(self.fleet)}.",
            f"Bring {_WANTED}, where a cell is a column and a row, from 0.",
            "The search shows every robot's path, and so its start and goal, to the other robots"
            " and the convener.",
        ]
        return lines

    def agent_input(self, data: OwnData) -> RobotInput:
        for path in (*data.files, *("a link" for _ in data.links)):
            raise InputError(printable(f"{path}: a robot brings only {_WANTED}"))
        if not (entry := data.entry):
            raise InputError(f"{quoted(self.agent)} needs its start and goal; give {_WANTED}")
        refuse_misplaced(entry, self.agent, self.fleet, reader.ROBOT_KEYS, _PUBLIC_KEYS)
        robot = reader.robot(self.agent, entry, Endpoints(entry.file, self.site))
        return RobotInput(agent=self.agent, site=self.site, fleet=self.fleet, robot=robot)


def read_terms(root: Node, options: Options) -> PublicTerms:
    site, listed = reader.site_and_robots(root)
    robots = by_name(listed, "'robots'")
    refuse_private(robots, "'robots'", reader.ROBOT_KEYS)
    entries = robots.entries("'robots'")
    if not 0 < len(entries) <= ROBOT_LIMIT:
        raise robots.error(TOO_MANY_ROBOTS if entries else "there are no robots")
    for name, (_, entry) in entries.items():
        for word, (key, _) in entry.entries(f"the robot {quoted(name)}").items():
            raise key.error(f"unknown key {quoted(word)}; the terms give only a robot's name")
    fleet = tuple(key.name("a robot's name") for key, _ in entries.values())
    return PublicTerms(
        RobotsView(agents=fleet, site=site),
        [RobotTerms(agent=name, site=site, fleet=fleet) for name in fleet],
        RobotsScenario.least_disclosure,
    )
