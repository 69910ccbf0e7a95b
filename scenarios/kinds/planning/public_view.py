"""What a convener can tell of a plan: who changes which public fact in which step."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal

from accord.core.algorithms.strips.naming import NOBODY, changes_in, truth
from accord.core.primitives.atoms import Values
from accord.core.wording import printable
from accord.scenarios.exporter import Exporter
from accord.scenarios.kinds.planning.plan import PlanExporter
from accord.scenarios.scenario import Answer, Move, PublicView, Solved


def differences(earlier: Solved, now: Solved) -> Iterator[Move]:
    """Two plans need not have the same names."""
    for name in {**earlier.assignment, **now.assignment}:
        if (old := earlier.assignment.get(name)) != (new := now.assignment.get(name)):
            yield Move(name, old, new)


class PlanView(PublicView):
    kind: Literal["planning"] = "planning"

    patience = 5.0

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if conflict:
            return Answer.unsolved(conflict, "No plan reaches:", list(map(printable, conflict)))
        changes, lines, picture_data = sorted(changes_in(values)), [], []
        for (step, agent), group in groupby(changes, key=lambda change: change[:2]):
            literals = (each.fact if each.is_true else f"(not {each.fact})" for each in group)
            effect = " ".join(literals)
            lines.append(printable(f"step {step}: {self._name(agent)}: {effect}"))
            picture_data.append({"time": step, "action": effect, "agent": self._name(agent)})
        assignment = {truth(each.fact, each.step + 1): each.is_true for each in changes}
        return Answer(assignment, None, [], "\n".join(lines), picture_data=picture_data)

    def exporter(self) -> Exporter:
        return PlanExporter()

    def moves(self, earlier: Solved, now: Solved) -> Iterator[Move]:
        return differences(earlier, now)

    def spell(self, name: str, value: int) -> str:
        return self._name(value) if name.endswith(" by") else str(value)

    def _name(self, number: int) -> str:
        return self.agents[number - 1] if NOBODY < number <= len(self.agents) else "nobody"
