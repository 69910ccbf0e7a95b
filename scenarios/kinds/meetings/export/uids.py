"""The UIDs of a schedule's events: whose meetings they are and in which week, but not when."""

import json
from datetime import date, timedelta
from uuid import UUID, uuid5

from accord.scenarios.kinds.meetings.export.directory import Directory
from accord.scenarios.kinds.meetings.problem import Window

# Users' calendars hold UIDs made from this, so it may never change.
_NAMESPACE = UUID("6f1d5c0e-83b7-4a52-9c4e-2d7a90b1e3f8")


def uid_of(meeting: str, window: Window, directory: Directory) -> str:
    return str(uuid5(_NAMESPACE, json.dumps([*_scope(window, directory), meeting])))


def schedule_of(window: Window, directory: Directory) -> str | None:
    """Without a title or an id, another file of the same people could pass for this one."""
    if not (directory.id or directory.title):
        return None
    return str(uuid5(_NAMESPACE, json.dumps(_scope(window, directory))))


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def _scope(window: Window, directory: Directory) -> list[object]:
    monday = str(monday_of(window.first_day))
    if directory.id:
        return ["id", directory.id, directory.organizer]
    if directory.title:
        return ["title", directory.title, directory.organizer, monday]
    return ["people", sorted(directory.contacts), monday]
