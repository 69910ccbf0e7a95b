"""Graph colouring, where each agent has some of the vertices. It is read from DIMACS files."""

from __future__ import annotations

from typing import TYPE_CHECKING

from accord.scenarios.kinds import Kind, Stored

if TYPE_CHECKING:
    from accord.scenarios.scenario import AgentInput, PublicView


def _subgraph_input() -> type[AgentInput]:
    from accord.scenarios.kinds.coloring.agent_input import SubgraphInput

    return SubgraphInput


def _public_view() -> type[PublicView]:
    from accord.scenarios.kinds.coloring.scenario import ColoringView

    return ColoringView


KIND = Kind(
    "coloring",
    agent_inputs=[Stored("dimacs", _subgraph_input)],
    public_view=Stored("dimacs", _public_view),
)
