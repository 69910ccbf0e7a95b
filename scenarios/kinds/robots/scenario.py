"""Robots on a map, as the commands see them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.robots import checker
from accord.scenarios.kinds.robots.agent_input import RobotInput
from accord.scenarios.kinds.robots.problem import Problem, spelled, variable
from accord.scenarios.kinds.robots.public_view import RobotsView
from accord.scenarios.scenario import AgentInput, Scenario, Solved


@dataclass(frozen=True)
class RobotsScenario(Scenario):
    problem: Problem

    def agent_inputs(self) -> Sequence[RobotInput]:
        site, robots = self.problem
        fleet = tuple(robots)
        return [RobotInput(agent=n, site=site, fleet=fleet, robot=r) for n, r in robots.items()]

    def public_view(self) -> RobotsView:
        return RobotsView(agents=tuple(self.problem.robots), site=self.problem.site)

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        return checker.violations(self.problem, assignment, solution)

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        return sum(map(checker.arrival, checker.paths_in(solution) or ()))

    def own_start_values(
        self, agent_inputs: Sequence[AgentInput], earlier: Solved
    ) -> dict[str, dict[str, int]]:
        """Each robot has the earlier path that begins at its start, if that is still on the map."""
        site, robots = self.problem
        paths = {path[0]: path for path in checker.paths_in(earlier.solution) or ()}
        return {
            name: {variable(name, time): site.grid.cell(point) for time, point in enumerate(path)}
            for name, robot in robots.items()
            if (path := paths.get(robot.start)) and not any(map(site.fault_at, path))
        }

    @property
    def is_under_way(self) -> bool:
        return self.problem.site.now > 0

    def near(self, solution: object) -> Scenario:
        """Each robot has followed, until now, the earlier path that begins at its start."""
        if solution is None:
            return self
        if (paths := checker.paths_in(solution)) is None:
            raise InputError("the previous result holds no paths of robots")
        site, robots = self.problem.site, dict(self.problem.robots)
        trails = {path[0]: tuple(path[1 : site.now + 1]) for path in paths}
        for name, robot in robots.items():
            trail = trails.get(robot.start, ())
            for point in trail:
                if fault := site.fault_at(point):
                    raise InputError(
                        f"in the previous result {quoted(name)} has been to {spelled(point)}, which"
                        f" {fault}; keep the map, and list new obstacles under 'blocked'"
                    )
            robots[name] = robot.amended(trail=trail)
        return RobotsScenario(Problem(site, robots))
