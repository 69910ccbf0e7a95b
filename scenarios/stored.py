"""Briefs and outlines from their JSON form."""

import hashlib
import json
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from pydantic import ValidationError

from accord.core.errors import InputError
from accord.core.wording import printable, quoted
from accord.scenarios.scenario import Brief, Outline

# Stored files name these kinds, so none may ever be removed.
_BRIEFS = {
    "constraints": "constraints.agent_input:PartBrief",
    "csplib046": "csplib046.agent_input:ParticipantBrief",
    "dcop": "dcop.records:DcopBrief",
    "dimacs": "dimacs.agent_input:SubgraphBrief",
    "flexible-plan": "flexible_plan.agent_input:OwnerBrief",
    "meeting room": "meetings.agent_input:RoomBrief",
    "meetings": "meetings.agent_input:PersonBrief",
    "planning": "planning.agent_input:FactorBrief",
    "planning files": "planning.agent_input:FilesBrief",
    "robots": "robots.agent_input:RobotBrief",
    "schedule": "schedule.agent_input:ResourceBrief",
    "timelines blocks": "timelines.blocks:BlocksBrief",
    "timelines satellites": "timelines.satellite:SatellitesBrief",
    "timelines trucks": "timelines.trucks:TrucksBrief",
}
_OUTLINES = {
    "constraints": "constraints.scenario:ModelOutline",
    "csplib046": "csplib046.scenario:TimetableOutline",
    "dcop": "dcop.records:DcopOutline",
    "dimacs": "dimacs.scenario:ColoringOutline",
    "flexible-plan": "flexible_plan.public_view:FlexibleOutline",
    "meetings": "meetings.public_view:AgendaOutline",
    "planning": "planning.public_view:PlanOutline",
    "robots": "robots.public_view:RobotsOutline",
    "schedule": "schedule.public_view:ScheduleOutline",
    "timelines": "timelines.records:TimelinesOutline",
}

# Their packages have `bounds`, for the limits that no single field can state.
_BOUNDED = ("meetings.agent_input", "meetings.public_view", "schedule.agent_input")
# What a party may edit in its brief. All else must match what the other parties hold.
_OWN_KEYS = {
    "constraints": "rules",
    "meeting room": "room",
    "meetings": "person",
    "robots": "robot",
}


def brief_from(data: object) -> Brief:
    brief: Brief = _restore(data, _BRIEFS)
    return brief


def outline_from(data: object) -> Outline:
    outline: Outline = _restore(data, _OUTLINES)
    return outline


def seal_of(data: Mapping[str, Any]) -> str:
    """A checksum of a record's shared terms. It shows accidents, and stops no forger.

    Agents that disagreed on those terms, say on the window, would agree on a wrong answer.
    """
    shared = {key: value for key, value in data.items() if key != _OWN_KEYS.get(data["kind"])}
    return hashlib.sha256(json.dumps(shared, sort_keys=True).encode()).hexdigest()[:16]


def _restore(data: object, homes: Mapping[str, str]) -> Any:
    kind = data.get("kind") if isinstance(data, dict) else None
    if not isinstance(kind, str) or kind not in homes:
        raise InputError(f"unknown kind {quoted(kind)}")
    module, name = homes[kind].split(":")
    try:
        record = getattr(import_module(f"accord.scenarios.kinds.{module}"), name).model_validate(
            data
        )
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(printable(f"{'.'.join(map(str, first['loc']))}: {first['msg']}")) from None
    if module in _BOUNDED:
        import_module(f"accord.scenarios.kinds.{module.split('.')[0]}.bounds").require_bounds(
            record
        )
    return record
