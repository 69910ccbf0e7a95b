"""BlocksWorld, Satellite and Trucks, read from PDDL and solved as networks on timelines."""

from __future__ import annotations

from typing import TYPE_CHECKING

from accord.scenarios.kinds import Kind, Stored

if TYPE_CHECKING:
    from accord.scenarios.scenario import AgentInput, PublicView


def _blocks_input() -> type[AgentInput]:
    from accord.scenarios.kinds.timelines.blocks import BlocksInput

    return BlocksInput


def _satellites_input() -> type[AgentInput]:
    from accord.scenarios.kinds.timelines.satellite import SatellitesInput

    return SatellitesInput


def _trucks_input() -> type[AgentInput]:
    from accord.scenarios.kinds.timelines.trucks.model import TrucksInput

    return TrucksInput


def _public_view() -> type[PublicView]:
    from accord.scenarios.kinds.timelines.records import TimelinesView

    return TimelinesView


KIND = Kind(
    "timelines",
    agent_inputs=[
        Stored("timelines blocks", _blocks_input),
        Stored("timelines satellites", _satellites_input),
        Stored("timelines trucks", _trucks_input),
    ],
    public_view=Stored("timelines", _public_view),
)
