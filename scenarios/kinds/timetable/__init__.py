"""CSPLib problem 046: meetings of one slot each, with travel time between them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from accord.scenarios.kinds import Kind, Stored

if TYPE_CHECKING:
    from accord.scenarios.scenario import AgentInput, PublicView


def _participant_input() -> type[AgentInput]:
    from accord.scenarios.kinds.timetable.agent_input import ParticipantInput

    return ParticipantInput


def _public_view() -> type[PublicView]:
    from accord.scenarios.kinds.timetable.scenario import TimetableView

    return TimetableView


KIND = Kind(
    "timetable",
    agent_inputs=[Stored("csplib046", _participant_input)],
    public_view=Stored("csplib046", _public_view),
)
