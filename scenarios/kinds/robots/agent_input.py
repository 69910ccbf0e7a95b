"""What one robot knows: the map, the others' names, and its own start and goal."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.robots.problem import ROBOT_LIMIT, Robot, Site, spelled
from accord.scenarios.kinds.robots.public_view import routes
from accord.scenarios.record import Limits
from accord.scenarios.scenario import AgentInput, Answer


class RobotInput(AgentInput):
    """`fleet` names all robots, in order of priority."""

    kind: Literal["robots"] = "robots"
    site: Site
    fleet: Annotated[tuple[str, ...], Limits(max_length=ROBOT_LIMIT)]
    robot: Robot

    # A crowd's steps take more messages with each process than its core makes up for.
    useful_processes: ClassVar[int] = 2

    unlisted = (
        "each path that it has tried, and so its start and goal, to the robots and the convener"
    )

    @property
    def preloads(self) -> tuple[str, ...]:
        return (*super().preloads, "accord.scenarios.kinds.robots.subproblem")

    def __post_init__(self) -> None:
        if self.agent not in self.fleet:
            raise ValueError("the robot is not in its fleet")
        for point in (self.robot.start, self.robot.goal, *(self.robot.trail or ())):
            if fault := self.site.fault_at(point):
                raise ValueError(f"{spelled(point)} {fault}")

    def build(self) -> Subproblem:
        from accord.scenarios.kinds.robots.subproblem import PathModel  # Only agents need it.

        return PathModel(self.agent, self.robot, self.site, self.fleet).root()

    def declared_domains(self) -> Mapping[str, Domain]:
        return {}

    def present(self, values: Values) -> Answer:
        own = routes(self.site, [self.agent], values)
        return Answer(own.assignment, None, [], own.text)
