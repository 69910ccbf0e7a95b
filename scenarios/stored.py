"""Agent inputs and public views from their JSON form."""

import hashlib
import json
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from pydantic import ValidationError

from accord.core.errors import InputError
from accord.core.wording import printable, quoted
from accord.scenarios.scenario import AgentInput, PublicView

# Stored files name these kinds, so none may ever be removed.
_AGENT_INPUTS = {
    "constraints": "constraints.agent_input:SubproblemInput",
    "csplib046": "csplib046.agent_input:ParticipantInput",
    "dcop": "dcop.records:DcopInput",
    "dimacs": "dimacs.agent_input:SubgraphInput",
    "flexible-plan": "flexible_plan.agent_input:OwnerInput",
    "meeting room": "meetings.agent_input:RoomInput",
    "meetings": "meetings.agent_input:PersonInput",
    "planning": "planning.agent_input:FactorInput",
    "planning files": "planning.agent_input:FilesInput",
    "robots": "robots.agent_input:RobotInput",
    "schedule": "schedule.agent_input:ResourceInput",
    "timelines blocks": "timelines.blocks:BlocksInput",
    "timelines satellites": "timelines.satellite:SatellitesInput",
    "timelines trucks": "timelines.trucks:TrucksInput",
}
_PUBLIC_VIEWS = {
    "constraints": "constraints.scenario:ModelView",
    "csplib046": "csplib046.scenario:TimetableView",
    "dcop": "dcop.records:DcopView",
    "dimacs": "dimacs.scenario:ColoringView",
    "flexible-plan": "flexible_plan.public_view:FlexibleView",
    "meetings": "meetings.public_view:AgendaView",
    "planning": "planning.public_view:PlanView",
    "robots": "robots.public_view:RobotsView",
    "schedule": "schedule.public_view:ScheduleView",
    "timelines": "timelines.records:TimelinesView",
}

# Their packages have `bounds`, for the limits that no single field can state.
_BOUNDED = ("meetings.agent_input", "meetings.public_view", "schedule.agent_input")
# What a party may edit in its agent input. All else must match what the other parties hold.
_OWN_KEYS = {
    "constraints": "rules",
    "meeting room": "room",
    "meetings": "person",
    "robots": "robot",
}


def agent_input_from(data: object) -> AgentInput:
    agent_input: AgentInput = _restore(data, _AGENT_INPUTS)
    return agent_input


def public_view_from(data: object) -> PublicView:
    public_view: PublicView = _restore(data, _PUBLIC_VIEWS)
    return public_view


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
