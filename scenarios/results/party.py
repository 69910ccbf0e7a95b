"""One party's share of a verdict."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from accord.core.outcome import Audit, Status
from accord.core.primitives.atoms import Values
from accord.scenarios.results.audit import audit_data
from accord.scenarios.results.outcomes import own_answer
from accord.scenarios.results.result import RESULT_VERSION
from accord.scenarios.results.values import valuation_of
from accord.scenarios.scenario import AgentInput

_WITHOUT_ANSWER = {
    Status.INFEASIBLE: "There is no solution.",
    Status.UNKNOWN: "The convener ended the search without an answer.",
}


@dataclass(frozen=True)
class PartyResult:
    """What one party learns. `str(result)` is the readable answer."""

    status: Status
    agent: str
    assignment: Mapping[str, Any]
    """The party's own values, private ones included. Empty without an answer."""
    audit: Mapping[str, Any]
    """What the party has given away, as JSON data."""
    _text: str = field(repr=False)
    actions: Sequence[Mapping[str, Any]] | None = None
    """For a plan, the party's actions in order, with what each must wait for."""

    def value(self, expression: object) -> Any:
        """As `Result.value`, over the party's own values."""
        return valuation_of(self.status, self.assignment).of(expression)

    def __str__(self) -> str:
        return self._text


def party_result(
    agent_input: AgentInput, status: Status, values: Values, audit: Audit
) -> PartyResult:
    status = agent_input.qualified(status)
    answer = own_answer(agent_input, values) if status.has_answer else None
    return PartyResult(
        status,
        agent_input.agent,
        answer.assignment if answer else {},
        audit_data(audit, agent_input.spell),
        answer.text if answer else _WITHOUT_ANSWER[status],
        answer.actions if answer else None,
    )


def party_data(result: PartyResult) -> dict[str, Any]:
    """The line that `accord agent --json` prints."""
    own: dict[str, Any] = {
        "agent": result.agent,
        "assignment": result.assignment,
        "audit": result.audit,
    }
    if result.actions is not None:
        own["actions"] = result.actions
    return {"version": RESULT_VERSION, "status": result.status, **own}
