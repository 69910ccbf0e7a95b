"""An instance as its file states it, and its timetable."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal, cast

from accord.core.primitives.atoms import Values
from accord.scenarios.kinds.timetable.agent_input import ParticipantInput
from accord.scenarios.results.checking import disagreements, out_of_range
from accord.scenarios.scenario import Answer, PublicView, Scenario


class TimetableView(PublicView):
    kind: Literal["csplib046"] = "csplib046"
    meetings: tuple[str, ...]
    attends: dict[str, tuple[str, ...]]

    columns = ("Participant", "Meetings and their slots")

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if not values:
            return Answer.unsolved(
                conflict, "These meetings cannot all be held:", [", ".join(conflict)]
            )
        # Any slot suits a meeting that nobody attends, so an agent holds it only for a list.
        slots = {meeting: values.get(meeting, 0) for meeting in self.meetings}
        solution = {
            agent: {meeting: values[meeting] for meeting in meetings}
            for agent, meetings in self.attends.items()
        }
        lines = (
            f"slot {slot:>2}  {', '.join(name for name in slots if slots[name] == slot)}"
            for slot in sorted(set(slots.values()))
        )
        return Answer({**slots}, solution, [], "\n".join(lines))


@dataclass(frozen=True)
class TimetableScenario(Scenario):
    """`attends` gives the meetings' numbers for each participant who has any."""

    slots: int
    attends: Mapping[str, Sequence[int]]
    distances: Sequence[Sequence[int]]
    unattended: tuple[str, ...] = ()

    def for_listing(self) -> Scenario:
        attended = {meeting for own in self.attends.values() for meeting in own}
        others = (f"m{i}" for i in range(len(self.distances)) if i not in attended)
        return replace(self, unattended=tuple(others))

    def agent_inputs(self) -> Sequence[ParticipantInput]:
        leader, pair = self._most_attended_pair()
        return [
            ParticipantInput(
                agent=agent,
                slots=self.slots,
                meetings=tuple(f"m{i}" for i in own),
                distances=tuple(tuple(self.distances[i][j] for j in own) for i in own),
                in_order=pair if agent == leader else None,
                unattended=self.unattended if agent == leader else (),
            )
            for agent, own in self.attends.items()
        ]

    def _most_attended_pair(self) -> tuple[str, tuple[str, str] | None]:
        """Of the participant who meets the most others, and so is likely to choose first."""
        others = Counter(meeting for own in self.attends.values() for meeting in own)
        others.subtract(set(others))
        leader = min(self.attends, key=lambda a: (-sum(others[m] for m in self.attends[a]), a))
        names = [f"m{i}" for i in sorted(self.attends[leader], key=lambda m: -others[m])]
        return leader, (names[0], names[1]) if len(names) > 1 else None

    def public_view(self) -> TimetableView:
        return TimetableView(
            agents=tuple(self.attends),
            meetings=tuple(f"m{i}" for i in range(len(self.distances))),
            attends={agent: tuple(f"m{i}" for i in own) for agent, own in self.attends.items()},
        )

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        names = [f"m{i}" for i in range(len(self.distances))]
        if found := out_of_range(assignment, names, self.slots):
            return found
        slot = [cast(int, assignment[name]) for name in names]
        return [
            f"{agent} cannot attend m{i} in slot {slot[i]} and m{j} in slot {slot[j]}:"
            f" their distance is {self.distances[i][j]}"
            for agent, own in self.attends.items()
            for i, j in combinations(own, 2)
            if abs(slot[i] - slot[j]) <= self.distances[i][j]
        ] + disagreements(
            solution,
            {agent: {names[i]: slot[i] for i in own} for agent, own in self.attends.items()},
        )
