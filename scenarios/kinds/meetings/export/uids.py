"""The UIDs of a schedule's events: whose meetings they are and in which week, but not when."""

import json
from datetime import date, timedelta
from hashlib import sha1
from uuid import UUID, uuid5

from accord.scenarios.kinds.meetings.export.directory import Directory
from accord.scenarios.kinds.meetings.problem import Window

# Users' calendars hold UIDs made from this, so it may never change.
_NAMESPACE = UUID("6f1d5c0e-83b7-4a52-9c4e-2d7a90b1e3f8")


class Uids:
    """A meeting's is the `uuid5` of a JSON list, which has the scope and then the meeting's name.

    The scope may name every person, so it is hashed once for all meetings.
    """

    def __init__(self, window: Window, directory: Directory) -> None:
        opening = json.dumps(_scope(window, directory)).removesuffix("]") + ", "
        self._hash = sha1(_NAMESPACE.bytes + opening.encode(), usedforsecurity=False)

    def of(self, meeting: str) -> str:
        whole = self._hash.copy()
        whole.update(f"{json.dumps(meeting)}]".encode())
        return str(UUID(bytes=whole.digest()[:16], version=5))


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
