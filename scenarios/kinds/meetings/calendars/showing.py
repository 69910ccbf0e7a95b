"""Whether an event shows as free, tentative or busy in its owner's calendar."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import tzinfo
from urllib.parse import unquote

from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component
from accord.scenarios.kinds.meetings.identity import Identity
from accord.scenarios.kinds.meetings.problem import AllDay


@dataclass(frozen=True)
class Owner:
    """Whose calendar it is, and what that party counts as busy."""

    zone: tzinfo
    tentative_is_busy: bool = True
    all_day: AllDay = "shown"
    identity: Identity = Identity()  # noqa: RUF009, it is frozen

    def is_busy(self, kind: str) -> bool:
        """Given a free/busy type of RFC 5545. One that is not known frees nothing."""
        return kind != "FREE" and (kind != "BUSY-TENTATIVE" or self.tentative_is_busy)


class Showing:
    def __init__(self, calendar: Component, owner: Owner) -> None:
        self._owner = owner
        self._is_cancelled = calendar.value("METHOD").upper() == "CANCEL"
        # Google names a calendar by its owner's address.
        names = [source.text.rpartition(":")[2] for source in calendar.all("X-WR-CALNAME")[:1]]
        self._addresses = {_plain(each) for each in (owner.identity.email or "", *names)}
        self._addresses = {each for each in self._addresses if "@" in each}

    def blocks(self, event: Component) -> bool:
        return self._owner.is_busy(self._kind(event))

    def _kind(self, event: Component) -> str:
        status, answers = event.value("STATUS").upper(), set(self._answers(event))
        if self._is_cancelled or status == "CANCELLED" or answers == {"DECLINED"}:
            return "FREE"
        choice = self._owner.all_day if _is_all_day(event) else "shown"
        outlook = event.value("X-MICROSOFT-CDO-BUSYSTATUS").upper()
        is_transparent = event.value("TRANSP").upper() == "TRANSPARENT"
        if outlook in ("BUSY", "OOF") and choice != "free":
            return "BUSY"
        is_shown_free = outlook == "FREE" or (is_transparent and outlook != "TENTATIVE")
        if choice == "free" or (is_shown_free and choice == "shown"):
            return "FREE"
        is_tentative = "TENTATIVE" in (status, outlook) or answers == {"TENTATIVE"}
        return "BUSY-TENTATIVE" if is_tentative else "BUSY"

    def _answers(self, event: Component) -> Iterator[str]:
        """The owner's, under each of its addresses. A damaged line gives none."""
        for attendee in event.all("ATTENDEE"):
            if any(address in _plain(attendee.text) for address in self._addresses):
                with suppress(CalendarError):
                    # iCloud has an account's number as the value, and the address beside it.
                    stated = {_plain(attendee.value), _plain(attendee.parameter("EMAIL"))}
                    if stated & self._addresses:
                        yield attendee.parameter("PARTSTAT").upper()


def _plain(address: str) -> str:
    return unquote(address).replace(" ", "").casefold().removeprefix("mailto:")


def _is_all_day(event: Component) -> bool:
    """Outlook may write such an event from midnight to midnight, and mark it."""
    start = event.value("DTSTART") or event.value("RECURRENCE-ID")
    return "T" not in start.upper() or event.value("X-MICROSOFT-CDO-ALLDAYEVENT").upper() == "TRUE"
