"""The model has one public variable for each day. Its value is the number of the person on duty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Operation
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem
from accord.scenarios.results.checking import misnamed
from accord.scenarios.scenario import AgentInput, Answer, PublicView, Record, Scenario


class Person(Record):
    away: tuple[str, ...]
    most: int


class PersonInput(AgentInput):
    """What one agent knows: the days, everyone's name, and the data of its own person."""

    kind: Literal["rota"] = "rota"
    days: tuple[str, ...]
    names: tuple[str, ...]
    person: Person

    def build(self) -> Subproblem:
        me = self.names.index(self.agent)

        def at_most(limit: int, days: Sequence[str]) -> Formula:
            on_duty = (Operation("==", (day, me)) for day in days)
            return Formula(Operation("<=", (Operation("+", (0, *on_duty)), limit)))

        # A conflict shows these subjects to the convener, so they must not reveal the data.
        away, most = f"the days away of {self.agent}", f"the limit of {self.agent}"
        return Subproblem(
            self.agent,
            domains=dict.fromkeys(self.days, Domain.between(0, len(self.names) - 1)),
            public=frozenset(self.days),
            rules=(
                Rule(at_most(0, [day for day in self.days if day in self.person.away]), away),
                Rule(at_most(self.person.most, self.days), most),
            ),
            subjects=(away, most),
        )

    def present(self, values: Values) -> Answer:
        duties = [day for day in self.days if self.names[values[day]] == self.agent]
        return Answer.listing(dict.fromkeys(duties, self.agent))

    def encode(self, assignment: Mapping[str, object]) -> dict[str, int]:
        """From names back to numbers, for pins and for starting from an earlier answer."""
        known = (day for day in self.days if assignment.get(day) in self.names)
        return {day: self.names.index(assignment[day]) for day in known}


class RotaView(PublicView):
    """What the convener knows: the days and the agents' names."""

    kind: Literal["rota"] = "rota"
    days: tuple[str, ...]

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if not values:
            return Answer.unsolved(conflict, "These cannot all be kept:", conflict)
        return Answer.listing({day: self.agents[values[day]] for day in self.days})


@dataclass(frozen=True)
class RotaScenario(Scenario):
    """The whole problem. It divides itself among the agents, and checks their answer."""

    days: tuple[str, ...]
    people: Mapping[str, Person]

    def agent_inputs(self) -> list[PersonInput]:
        return [
            PersonInput(agent=name, days=self.days, names=tuple(self.people), person=person)
            for name, person in self.people.items()
        ]

    def public_view(self) -> RotaView:
        return RotaView(agents=tuple(self.people), days=self.days)

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        if faults := misnamed("the assignment", assignment, self.days):
            return faults
        names = list(self.people)
        faults = [f"nobody known has {day}" for day in self.days if assignment[day] not in names]
        for name, person in self.people.items():
            duties = [day for day in self.days if assignment[day] == name]
            faults += [f"{name} is away on {day}" for day in duties if day in person.away]
            if len(duties) > person.most:
                faults.append(f"{name} has {len(duties)} duties, but takes at most {person.most}")
        return faults
