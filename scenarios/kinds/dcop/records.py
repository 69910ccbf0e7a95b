"""A model's agent input and public view, with the file's own names and values put back."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Literal

from accord.core.outcome import Outcome, Status
from accord.core.primitives.atoms import Values
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.constraints.agent_input import SubproblemInput
from accord.scenarios.kinds.constraints.scenario import ModelView
from accord.scenarios.kinds.dcop.problem import DECIMALS, Value, same
from accord.scenarios.kinds.rounding import with_slack
from accord.scenarios.record import Limits, NonNegativeInt, Record
from accord.scenarios.scenario import AgentInput, Answer, PublicView


class Spelling(Record):
    """By the model's names: the file's name, and its values unless they are plain integers."""

    names: dict[str, str]
    values: dict[str, dict[int, Value]]

    def only(self, held: Collection[str]) -> Spelling:
        return Spelling(
            names={name: self.names[name] for name in held},
            values={name: self.values[name] for name in held if name in self.values},
        )

    def value(self, name: str, code: int) -> Value:
        return self.values.get(name, {}).get(code, code)

    def decode(self, values: Values) -> dict[str, Value]:
        known = [name for name in self.names if name in values]
        return {self.names[name]: self.value(name, values[name]) for name in known}

    def encode(self, assignment: Mapping[str, object]) -> dict[str, int]:
        codes = {}
        for name, written in self.names.items():
            given = assignment.get(written)
            if name in self.values:
                given = next((i for i, own in self.values[name].items() if same(own, given)), None)
            if type(given) is int:
                codes[name] = given
        return codes


class DcopInput(AgentInput):
    kind: Literal["dcop"] = "dcop"
    part: SubproblemInput
    """The subproblem, under the key that stored files have for it."""
    spelling: Spelling
    is_rounded: bool = False

    stored_only_if_set = ("is_rounded",)

    def build(self) -> Subproblem:
        return self.part.build()

    def qualified(self, status: Status) -> Status:
        return Status.SOLVED if self.is_rounded and status.has_answer else status

    def present(self, values: Values) -> Answer:
        return Answer.listing(self.spelling.decode(values))

    def encode(self, assignment: Mapping[str, object]) -> dict[str, int]:
        return self.spelling.encode(assignment)


class DcopView(PublicView):
    """`model` lists every variable, under the file's name for it.

    If costs were rounded, no total in the model's units is further than `slack` from the true one.
    """

    kind: Literal["dcop"] = "dcop"
    model: ModelView
    spelling: Spelling
    slack: NonNegativeInt = 0
    decimals: Annotated[int, Limits(ge=0, le=DECIMALS)] = DECIMALS

    stored_only_if_set = ("decimals",)

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        return self.model.present(self.spelling.decode(values), conflict)

    def score(self, costs: Sequence[int]) -> object:
        return self.model.score(costs)

    def qualified(self, outcome: Outcome) -> Outcome:
        return with_slack(outcome, self.slack, self.decimals)

    def spell(self, name: str, value: int) -> str:
        return str(self.spelling.value(name, value))
