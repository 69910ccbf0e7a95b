"""`kind: flexible-plan`: plans that trade their length against compromise."""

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
    from accord.scenarios.kinds.flexible_plan.reader import read

    return read(root, options)


def _schema() -> Schema:
    from accord.scenarios.kinds.flexible_plan.schema import SCHEMA

    return SCHEMA


def _generators() -> Sequence[Generator]:
    from accord.scenarios.kinds.flexible_plan.generator import GENERATORS

    return GENERATORS


def _owner_input() -> type[AgentInput]:
    from accord.scenarios.kinds.flexible_plan.agent_input import OwnerInput

    return OwnerInput


def _public_view() -> type[PublicView]:
    from accord.scenarios.kinds.flexible_plan.public_view import FlexibleView

    return FlexibleView


KIND = Kind(
    "flexible-plan",
    read=_read,
    schema=_schema,
    generators=_generators,
    agent_inputs=[Stored("flexible-plan", _owner_input)],
    public_view=Stored("flexible-plan", _public_view),
)
