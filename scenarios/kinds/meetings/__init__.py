"""`kind: meetings`: people with working hours and busy times agree on when to meet.

`reader/` turns a file into the records of `problem.py`. `scenario.py` divides them among the people
and rooms, whose agents build their subproblems with `model/` and read their own `calendars/`. An
answer goes through `checker/` to `export/`, and `conflicts/` says why there is none.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from accord.scenarios.kinds import Attachment, Kind, Stored

if TYPE_CHECKING:
    from accord.scenarios.generating import Generator
    from accord.scenarios.reading.node import Node
    from accord.scenarios.reading.schema import Schema
    from accord.scenarios.scenario import AgentInput, Options, PublicView, Scenario


def _read(root: Node, options: Options) -> Scenario:
    from accord.scenarios.kinds.meetings.reader.document import read

    return read(root, options)


def _schema() -> Schema:
    from accord.scenarios.kinds.meetings.schema import SCHEMA

    return SCHEMA


def _generators() -> Sequence[Generator]:
    from accord.scenarios.kinds.meetings.generator import GENERATORS

    return GENERATORS


def _person_input() -> type[AgentInput]:
    from accord.scenarios.kinds.meetings.agent_input import PersonInput

    return PersonInput


def _room_input() -> type[AgentInput]:
    from accord.scenarios.kinds.meetings.agent_input import RoomInput

    return RoomInput


def _public_view() -> type[PublicView]:
    from accord.scenarios.kinds.meetings.public_view import AgendaView

    return AgendaView


def _require_bounds(record: Any) -> None:
    from accord.scenarios.kinds.meetings.bounds import require_bounds

    require_bounds(record)


def _with_lists(root: Node, paths: Sequence[Path], options: Options) -> Node:
    from accord.scenarios.kinds.meetings.reader.meeting_list import with_meeting_lists

    return with_meeting_lists(root, paths, options.encoding)


KIND = Kind(
    "meetings",
    read=_read,
    schema=_schema,
    generators=_generators,
    agent_inputs=[
        Stored("meetings", _person_input, editable="person", require_bounds=_require_bounds),
        Stored("meeting room", _room_input, editable="room", require_bounds=_require_bounds),
    ],
    public_view=Stored("meetings", _public_view, require_bounds=_require_bounds),
    attachment=Attachment(
        (".csv", ".tsv"),
        noun="a meeting list",
        needs="a file with the window and the people;"
        " give both, as in: accord solve team.yaml meetings.csv",
        merge=_with_lists,
    ),
    named_files=(".ics", ".csv", ".tsv", ".txt"),
)
