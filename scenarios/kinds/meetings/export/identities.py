"""What each party must be told, to know the events of this schedule in its calendars."""

from collections.abc import Collection, Mapping
from datetime import UTC, datetime

from accord.scenarios.kinds.meetings.export.directory import Directory
from accord.scenarios.kinds.meetings.export.invitations import Records, is_over
from accord.scenarios.kinds.meetings.export.uids import Uids, schedule_of
from accord.scenarios.kinds.meetings.identity import Identity
from accord.scenarios.kinds.meetings.model.division import parties_of
from accord.scenarios.kinds.meetings.problem import Meeting, Window


def identities_of(
    parties: Collection[str],
    meetings: Mapping[str, Meeting],
    sent: Records,
    window: Window,
    directory: Directory,
) -> dict[str, Identity]:
    """A meeting that is over and has left the file is history, like any other event."""
    now = datetime.now(UTC)
    sent = {n: each for n, each in sent.items() if n in meetings or not is_over(each, window, now)}
    uids: dict[str, dict[str, str]] = {party: {} for party in parties}
    for name, each in sent.items():
        for party in uids.keys() & {*each.attendees, *each.uninvited, each.room or ""}:
            uids[party][name] = each.uid
    new, schedule = Uids(window, directory), schedule_of(window, directory)
    for name, meeting in meetings.items():
        for party in (each for each in parties_of(meeting) if each in uids):
            uids[party][name] = sent[name].uid if name in sent else new.of(name)
    return {
        party: Identity(
            email=directory.contacts[party].email if party in directory.contacts else None,
            schedule=schedule,
            uids=own,
            other_uids=tuple(each.uid for name, each in sent.items() if name not in own),
        )
        for party, own in uids.items()
    }
