"""What the convener of a flexible plan knows: the scale and the goals' names."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any, Literal

from accord.core.algorithms.graphplan.plans import Plan, degree_and_steps, plans_in
from accord.core.primitives.atoms import Values
from accord.core.wording import printable
from accord.scenarios.exporter import Exporter
from accord.scenarios.kinds.planning.plan import Entry, PlanExporter
from accord.scenarios.scenario import Answer, Move, PublicView, Solved


class FlexibleView(PublicView):
    kind: Literal["flexible-plan"] = "flexible-plan"
    scale: tuple[str, ...]
    goals: tuple[str, ...]

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if not (plans := plans_in(values)):
            heading = f"No plan meets all these goals to a degree above {self.scale[0]}:"
            return Answer.unsolved(conflict, heading, list(map(printable, conflict)))
        return Answer(
            {self.scale[plan.degree]: self._data(plan) for plan in plans},
            [Entry(time=each.time, action=each.action) for each in plans[-1].timed_actions],
            [],
            "\n\n".join(described(plan, self.scale, self.goals) for plan in plans),
            progress_lines=[_on_one_line(plan, self.scale) for plan in plans],
            picture_data=entries_of(plans[-1], self.scale, self.agents.__getitem__),
        )

    def score(self, costs: Sequence[int]) -> object:
        degree, steps = degree_and_steps(costs[0], len(self.scale) - 1)
        return {"degree": self.scale[degree], "steps": steps}

    def exporter(self) -> Exporter:
        return PlanExporter()

    def moves(self, earlier: Solved, now: Solved) -> Iterator[Move]:
        """The lengths, before and after, of each degree's plan that differs."""
        for degree in self.scale:
            if (old := earlier.assignment.get(degree)) != (new := now.assignment.get(degree)):
                yield Move(degree, _length(old), _length(new))

    def _data(self, plan: Plan) -> dict[str, Any]:
        degrees = (self.scale[degree] for degree in plan.goal_degrees)
        return {
            "steps": plan.steps,
            "actions": entries_of(plan, self.scale, self.agents.__getitem__),
            "goals": dict(zip(self.goals, degrees, strict=True)),
        }


def entries_of(plan: Plan, scale: Sequence[str], agent_in: Callable[[int], str]) -> list[object]:
    return [
        {"time": time, "action": action, "agent": agent_in(place), "degree": scale[degree]}
        for time, place, action, degree in plan.timed_actions
    ]


def described(plan: Plan, scale: Sequence[str], goals: Sequence[str]) -> str:
    """Each compromise is marked with its degree."""
    top = len(scale) - 1
    lines = [
        f"{each.time}: {each.action}" + f"  [{scale[each.degree]}]" * (each.degree < top)
        for each in plan.timed_actions
    ]
    met = zip(goals, plan.goal_degrees, strict=False)
    lines += [f"goal {goal}  [{scale[degree]}]" for goal, degree in met if degree < top]
    return "\n  ".join(map(printable, [f"{_heading(plan, scale)}:", *(lines or ["nothing to do"])]))


def _on_one_line(plan: Plan, scale: Sequence[str]) -> str:
    steps = groupby(plan.timed_actions, key=lambda each: each.time)
    actions = "; ".join(" ".join(each.action for each in step) for _, step in steps)
    return printable(f"{_heading(plan, scale)}: {actions or 'nothing to do'}")


def _heading(plan: Plan, scale: Sequence[str]) -> str:
    return f"Degree {scale[plan.degree]} in {plan.steps} step{'s' * (plan.steps != 1)}"


def _length(plan: object) -> object:
    return plan.get("steps") if isinstance(plan, dict) else None
