"""`kind: robots`: multi-agent path finding. Robots share a map, and must each reach a goal."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from accord.scenarios.kinds import Kind, Stored

if TYPE_CHECKING:
    from accord.scenarios.generating import Generator
    from accord.scenarios.reading.node import Node
    from accord.scenarios.reading.schema import Schema
    from accord.scenarios.scenario import AgentInput, Options, PublicView, Scenario


def _read(root: Node, options: Options) -> Scenario:
    from accord.scenarios.kinds.robots.reader import read

    return read(root, options)


def _schema() -> Schema:
    from accord.scenarios.kinds.robots.schema import SCHEMA

    return SCHEMA


def _generators() -> Sequence[Generator]:
    from accord.scenarios.kinds.robots.generator import GENERATORS

    return GENERATORS


def _robot_input() -> type[AgentInput]:
    from accord.scenarios.kinds.robots.agent_input import RobotInput

    return RobotInput


def _public_view() -> type[PublicView]:
    from accord.scenarios.kinds.robots.public_view import RobotsView

    return RobotsView


KIND = Kind(
    "robots",
    read=_read,
    schema=_schema,
    generators=_generators,
    agent_inputs=[Stored("robots", _robot_input, editable="robot")],
    public_view=Stored("robots", _public_view),
)
