"""A file for each meeting's invitation, and a mail (RFC 6047) for each that must be sent."""

import logging
import re
from collections.abc import Iterator
from email import policy
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid
from zoneinfo import ZoneInfo

from accord.core.wording import printable, quoted
from accord.scenarios.kinds.meetings.export.ical import CalendarWriter
from accord.scenarios.kinds.meetings.export.invitations import Invitation, Records

log = logging.getLogger(__name__)

_LONGEST_NAME = 40


def invitation_files(invitations: Records, writer: CalendarWriter) -> dict[str, str]:
    """By name. A meeting always has the same names, so a later file replaces an earlier one."""
    files, unreached = {}, dict[str, None]()
    for name, invitation in invitations.items():
        words = "-".join(re.findall(r"\w+", name))[:_LONGEST_NAME] or "meeting"
        stem = f"{words}-{invitation.uid[:8]}"
        letters = [(stem, invitation, True)]
        if invitation.uninvited:
            letters.append((f"{stem}-uninvited", invitation.for_the_uninvited(), False))
        for file, each, is_for_all in letters:
            files[f"{file}.ics"] = text = writer.message(name, each, is_for_all)
            if each.unsent:
                unreached.update((n, None) for n, address in each.attendees.items() if not address)
                files[f"{file}.eml"] = _mail(name, each, text, writer)
    if unreached:
        log.warning("no mail goes to %s, for want of an 'email'", ", ".join(map(quoted, unreached)))
    return files


def _mail(name: str, invitation: Invitation, calendar: str, writer: CalendarWriter) -> str:
    """It goes to the organizer only if nobody else has an address."""
    organizer = invitation.organizer or writer.directory.organizer or ""
    others = (each for each in invitation.attendees.values() if each and each != organizer)
    recipients = list(dict.fromkeys(others)) or [organizer]
    # Only an address that is not ASCII needs a server that takes UTF-8 in headers.
    utf8 = not "".join([organizer, *recipients]).isascii()
    mail = EmailMessage(policy.SMTP.clone(utf8=utf8, cte_type="7bit"))
    verb, method = ("Cancelled", "CANCEL") if invitation.cancelled else ("Invitation", "REQUEST")
    # A reader would decode what looks like an encoded word, and could find line breaks in it.
    mail["Subject"] = f"{verb}: {printable(name)}".replace("=?", "= ?")
    mail["From"], mail["To"] = _mailbox(organizer), list(map(_mailbox, recipients))
    mail["Date"] = format_datetime(writer.now)
    domain = organizer.rpartition("@")[2]
    mail["Message-ID"] = make_msgid(domain=domain if domain.isascii() else "accord.invalid")
    mail["X-Unsent"] = "1"  # Outlook then opens it as a draft.
    mail.set_content("\n".join(_lines(name, invitation, writer)))
    # Base64 keeps the line ends that iCalendar requires.
    parameters = {"method": method, "charset": "utf-8"}
    mail.add_alternative(calendar.encode(), "text", "calendar", cte="base64", params=parameters)
    return mail.as_bytes().decode()


def _mailbox(address: str) -> Address:
    user, _, domain = address.rpartition("@")
    return Address(username=user, domain=domain)


def _lines(name: str, invitation: Invitation, writer: CalendarWriter) -> Iterator[str]:
    zone = ZoneInfo(writer.window.timezone)
    yield f"{printable(name)}{' is cancelled for you.' * invitation.cancelled}\n"
    for times in invitation.times:
        start, end = (each.astimezone(zone) for each in times)
        until = f" to {end:%H:%M}" if end.date() == start.date() else f" to {end:%d %B, %H:%M}"
        until *= times[1] > times[0]  # An earlier result may have given only the start.
        yield f"{start:%A} {start.day} {start:%B %Y, %H:%M}{until} ({zone.key})"
    if not invitation.cancelled:
        if invitation.room:
            yield f"Room: {printable(invitation.room)}"
        yield f"Attendees: {printable(', '.join(invitation.attendees))}"
