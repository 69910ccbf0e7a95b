"""`kind: schedule`: job, flow and open shops and projects, with one agent for each resource.

`reader/` turns a file into the `Problem` of `problem.py`. `model/` divides that among the resources
and builds their subproblems. An answer goes through `checker.py` to `export/`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from accord.scenarios.kinds import Kind, Stored

if TYPE_CHECKING:
    from accord.scenarios.generating import Generator
    from accord.scenarios.reading.node import Node
    from accord.scenarios.reading.schema import Schema
    from accord.scenarios.scenario import AgentInput, Options, PublicView, Scenario


def _read(root: Node, options: Options) -> Scenario:
    from accord.scenarios.kinds.schedule.reader.document import read

    return read(root, options)


def _schema() -> Schema:
    from accord.scenarios.kinds.schedule.schema import SCHEMA

    return SCHEMA


def _generators() -> Sequence[Generator]:
    from accord.scenarios.kinds.schedule.generator import GENERATORS

    return GENERATORS


def _resource_input() -> type[AgentInput]:
    from accord.scenarios.kinds.schedule.agent_input import ResourceInput

    return ResourceInput


def _public_view() -> type[PublicView]:
    from accord.scenarios.kinds.schedule.public_view import ScheduleView

    return ScheduleView


def _require_bounds(record: Any) -> None:
    from accord.scenarios.kinds.schedule.bounds import require_bounds

    require_bounds(record)


KIND = Kind(
    "schedule",
    read=_read,
    schema=_schema,
    generators=_generators,
    agent_inputs=[Stored("schedule", _resource_input, require_bounds=_require_bounds)],
    public_view=Stored("schedule", _public_view),
)
