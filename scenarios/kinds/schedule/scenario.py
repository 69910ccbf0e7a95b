"""A scheduling problem as the commands see it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from accord.core.choices import Disclosure, ScenarioAlgorithm, pbs_in
from accord.core.errors import InputError
from accord.core.primitives.atoms import Values
from accord.scenarios.kinds.schedule import checker
from accord.scenarios.kinds.schedule.agent_input import ResourceInput
from accord.scenarios.kinds.schedule.export.chart import detailed_chart
from accord.scenarios.kinds.schedule.export.timetable import timetable
from accord.scenarios.kinds.schedule.model.division import Division
from accord.scenarios.kinds.schedule.model.horizon import horizons, require_small_costs
from accord.scenarios.kinds.schedule.model.repair import with_plan
from accord.scenarios.kinds.schedule.model.resource import variable
from accord.scenarios.kinds.schedule.problem import OPERATION_LIMIT, Problem
from accord.scenarios.kinds.schedule.public_view import OperationNames, ScheduleView
from accord.scenarios.kinds.schedule.rows import read_rows, written
from accord.scenarios.kinds.schedule.runs import details, runs_in
from accord.scenarios.scenario import Answer, Scenario


class ScheduleScenario(Scenario):
    def __init__(self, problem: Problem) -> None:
        """Raises `InputError` for a cycle of precedences, and for numbers that are too large."""
        if len(problem.operations) > OPERATION_LIMIT:
            raise InputError(f"there are more operations than the limit of {OPERATION_LIMIT:,}")
        self.problem = problem
        self._division = Division(problem)
        self._horizon, self._pinned_horizon = horizons(problem)
        require_small_costs(problem, self._pinned_horizon)

    def agent_inputs(self) -> Sequence[ResourceInput]:
        return [
            ResourceInput(
                agent=agent, share=share, horizon=self._horizon, pinned_horizon=self._pinned_horizon
            )
            for agent, share in self._division.by_agent().items()
        ]

    def public_view(self) -> ScheduleView:
        problem = self.problem
        return ScheduleView(
            agents=self._division.agents,
            layout=problem.layout,
            objective=problem.objective,
            operations=tuple(
                OperationNames(
                    label=operation.label,
                    key=operation.key,
                    job=problem.jobs[operation.job].name,
                    modes=tuple(tuple(mode.uses) for mode in operation.modes),
                    presence=problem.presence(operation),
                )
                for operation in problem.operations
            ),
        )

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        """With any of the problem's `features`, it adds details that a convener does not know."""
        problem, view = self.problem, self.public_view()
        answer = view.present(values, conflict)
        if not (values and problem.features):
            return answer
        rows = read_rows(problem.layout, answer.solution)
        runs = runs_in(problem, rows)
        found = details(problem, runs)
        solution = [
            written(problem.layout, key, row) | found.get(key, {}) for key, row in rows.items()
        ]
        chart = detailed_chart(problem, runs, view.slots(solution))
        return replace(answer, solution=solution, text=timetable(chart.slots), picture_data=chart)

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        return checker.violations(self.problem, assignment, solution)

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        return self.public_view().score(checker.costs(self.problem, solution))

    def start_values(self, assignment: Mapping[str, object], solution: object) -> dict[str, int]:
        values = super().start_values(assignment, solution)
        labels = (operation.label for operation in self.problem.operations)
        ends = {variable(label, "handover"): variable(label, "end") for label in labels}
        return values | {name: values[end] for name, end in ends.items() if end in values}

    def for_algorithm(self, algorithm: ScenarioAlgorithm, ceiling: Disclosure) -> Scenario:
        if not pbs_in(algorithm):
            return super().for_algorithm(algorithm, ceiling)
        from accord.scenarios.kinds.schedule.preferred.scenario import PreferredScenario

        return PreferredScenario(self, self.problem, algorithm, ceiling)

    @property
    def is_under_way(self) -> bool:
        return self.problem.now > 0

    def near(self, solution: object) -> Scenario:
        return self if solution is None else ScheduleScenario(with_plan(self.problem, solution))
