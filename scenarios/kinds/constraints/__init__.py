"""`kind: constraints`: agents bring variables and constraints of their own."""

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
    from accord.scenarios.kinds.constraints.reader import read

    return read(root, options)


def _schema() -> Schema:
    from accord.scenarios.kinds.constraints.schema import SCHEMA

    return SCHEMA


def _generators() -> Sequence[Generator]:
    from accord.scenarios.kinds.constraints.generator import GENERATORS

    return GENERATORS


def _subproblem_input() -> type[AgentInput]:
    from accord.scenarios.kinds.constraints.agent_input import SubproblemInput

    return SubproblemInput


def _public_view() -> type[PublicView]:
    from accord.scenarios.kinds.constraints.scenario import ModelView

    return ModelView


KIND = Kind(
    "constraints",
    read=_read,
    schema=_schema,
    generators=_generators,
    agent_inputs=[Stored("constraints", _subproblem_input, editable="rules")],
    public_view=Stored("constraints", _public_view),
)
