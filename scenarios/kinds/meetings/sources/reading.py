"""Reads all the calendars of one party. A source that fails is an error, never free time."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote
from zoneinfo import ZoneInfo

from accord.core.errors import InputError
from accord.core.wording import printable, quoted
from accord.scenarios.kinds.meetings.calendars import Owner, Reading, read_busy_times
from accord.scenarios.kinds.meetings.calendars.findings import Period
from accord.scenarios.kinds.meetings.identity import Identity
from accord.scenarios.kinds.meetings.problem import Party, Remote
from accord.scenarios.kinds.meetings.sources.addresses import checked_address, host_of
from accord.scenarios.kinds.meetings.sources.credentials import link_of
from accord.scenarios.kinds.meetings.sources.files import Named, files_at, unpacked
from accord.scenarios.reading.text import keywords_in


def readings(
    name: str, party: Party, identity: Identity, window: Period
) -> Iterator[tuple[str, Reading]]:
    """What each source holds, under a name that is no secret."""
    owner = Owner(ZoneInfo(party.timezone), party.tentative == "busy", party.all_day, identity)

    def read(source: str, files: Iterable[Named], is_export: bool = True) -> tuple[str, Reading]:
        texts = (keywords_in(*each) for each in files)
        return source, read_busy_times(source, texts, window, owner, is_export)

    for path in party.calendars:
        yield read(path, files_at(Path(path)))
    for number, remote in enumerate(party.remotes, 1):
        source = source_name(name, remote, number if len(party.remotes) > 1 else None)
        with blaming(source):
            files = _on_account(remote, window) if remote.caldav else [("", _at_link(remote))]
        named = [(f"{source}{place}", data) for place, data in files]
        yield read(source, named, False) if remote.caldav else read(source, unpacked(source, named))


def source_name(party: str, remote: Remote, number: int | None = None) -> str:
    noun = "CalDAV calendar" if remote.caldav else "calendar link"
    name = f"{noun} {number}" if number else f"the {noun}"
    try:
        address = checked_address(remote.caldav) if remote.caldav else link_of(remote)
        server = f" at {host_of(address)}"
    except InputError:  # Fetching will say why.
        server = ""
    return printable(f"{name} of {quoted(party)}{server}")


@contextmanager
def blaming(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(printable(f"{source}: {error}")) from None


def _at_link(remote: Remote) -> bytes:
    from accord.scenarios.kinds.meetings.sources.links import download

    return download(link_of(remote), remote)


def _on_account(remote: Remote, window: Period) -> list[Named]:
    from accord.scenarios.kinds.meetings.sources.dav import Account, on_server

    def fetch(account: Account) -> list[Named]:
        return [
            (f", {calendar.name}/{unquote(each.url.rpartition('/')[2])}", each.text.encode())
            for calendar in account.calendars()
            for each in account.events(calendar, *window)
        ]

    return on_server(remote, fetch)
