"""How a party knows, in its calendars, its own answers and the events that Accord has made."""

from typing import Annotated
from uuid import UUID, uuid5

from accord.scenarios.record import CompactRecord, Limits

MARK = "X-ACCORD-MARK"
"""The property that ties an event to its schedule, also once its meeting has left the file."""

Uid = Annotated[
    str,
    Limits(pattern=r"^[0-9a-f]{8}-[0-9a-f]{4}-5[0-9a-f]{3}-[0-9a-f]{4}-[0-9a-f]{12}$"),
]
"""A name-based UUID. Calendar programs make other kinds, which an inviter thus cannot claim."""


class Identity(CompactRecord):
    """`uids` are those of the party's meetings, now or in the answer that is being changed.

    `other_uids` are the rest of that answer, which the party may have imported too. Only a file
    with a title or an id has a `schedule`, since nothing else tells it from another file.
    """

    email: str | None = None
    schedule: Uid | None = None
    uids: dict[str, Uid] = {}
    other_uids: tuple[Uid, ...] = ()

    def has_marked(self, uid: str, mark: str) -> bool:
        return self.schedule is not None and mark == mark_of(self.schedule, uid)


def mark_of(schedule: str, uid: str) -> str:
    """It depends on the UID, so a copy that a person makes of an event is not Accord's."""
    return str(uuid5(UUID(schedule), uid))
