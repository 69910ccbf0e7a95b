"""Multi-agent planning, read from PDDL. Some facts and objects are private to an agent."""

from __future__ import annotations

from typing import TYPE_CHECKING

from accord.scenarios.kinds import Kind, Stored

if TYPE_CHECKING:
    from accord.scenarios.scenario import AgentInput, PublicView


def _factor_input() -> type[AgentInput]:
    from accord.scenarios.kinds.planning.agent_input import FactorInput

    return FactorInput


def _files_input() -> type[AgentInput]:
    from accord.scenarios.kinds.planning.agent_input import FilesInput

    return FilesInput


def _public_view() -> type[PublicView]:
    from accord.scenarios.kinds.planning.public_view import PlanView

    return PlanView


KIND = Kind(
    "planning",
    agent_inputs=[Stored("planning", _factor_input), Stored("planning files", _files_input)],
    public_view=Stored("planning", _public_view),
)
