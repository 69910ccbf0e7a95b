"""What an invitation tells one person or room, and how that party adds its own time."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from accord.core.errors import InputError
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.wording import printable, quoted
from accord.scenarios.kinds.meetings.agent_input import PersonInput, RoomInput
from accord.scenarios.kinds.meetings.bounds import require_bounds
from accord.scenarios.kinds.meetings.conflicts.wording import conditions, duration, habits, listed
from accord.scenarios.kinds.meetings.export.directory import FILE_KEYS, address_in
from accord.scenarios.kinds.meetings.identity import Identity
from accord.scenarios.kinds.meetings.model.costs import most_awkward_minutes
from accord.scenarios.kinds.meetings.model.roles import Role
from accord.scenarios.kinds.meetings.problem import AWKWARD_GOALS, Meeting, Party, Person, Remote
from accord.scenarios.kinds.meetings.reader import parties
from accord.scenarios.kinds.meetings.reader.meetings import refuse_unknown_place
from accord.scenarios.kinds.meetings.sources.addresses import checked_address, may_be_link
from accord.scenarios.reading.entries import refuse_misplaced
from accord.scenarios.reading.node import Node
from accord.scenarios.record import CompactRecord, Limits
from accord.scenarios.terms import OwnData, Terms

_PUBLIC_KEYS = ("window", "slot", "people", "rooms", "meetings", "partial", *FILE_KEYS)


class Invitees(CompactRecord):
    """The people of one meeting, as `Meeting` has them."""

    attendees: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    one_of: tuple[Annotated[tuple[str, ...], Limits(min_length=1)], ...] = ()

    def names(self) -> list[str]:
        return [*self.attendees, *self.optional, *(name for each in self.one_of for name in each)]

    def spelled(self) -> str:
        choices = (listed(group, "or") for group in self.one_of)
        return ", ".join([*self.attendees, *choices, *(f"{n} (optional)" for n in self.optional)])


class MeetingsTerms(Terms):
    """`usual` is the agent input of a party that brings no data. A room has no `invitees`.

    `email` and `place` are known to others, so an entry may repeat them but not change them. If the
    terms have no address, the party may give one, by which it knows its own answers to invitations.
    `awkward_limit` is the person's share of what the awkward minutes of all may add up to.
    """

    kind: Literal["meetings"] = "meetings"
    title: str | None = None
    usual: Annotated[PersonInput | RoomInput, Field(discriminator="kind")]
    invitees: dict[str, Invitees] = {}
    email: str | None = None
    place: str | None = None
    awkward_limit: Annotated[int, Limits(ge=0, le=INTEGER_LIMIT)] = 0
    identity: Identity = Identity()

    def agent_input(self, data: OwnData) -> PersonInput | RoomInput:
        party, email = self._party(data.entry) if data.entry else (self.usual.party, self.email)
        calendars = dict.fromkeys([*party.calendars, *map(_calendar, data.files)])
        remotes = (*party.remotes, *(Remote(link=checked_address(each)) for each in data.links))
        party = party.amended(calendars=tuple(calendars), remotes=remotes)
        identity = self.identity.amended(email=email) if party.has_calendars else Identity()
        return self.usual.with_party(party).amended(identity=identity)

    def _lines(self) -> Iterator[str]:
        window, is_person = self.usual.window, isinstance(self.usual, PersonInput)
        title = f" for {self.title}" if self.title else ""
        yield (
            f"{self.agent} is asked to {'attend' if is_person else 'host'} these meetings{title},"
            f" from {window.first_day} to {window.last_day} ({window.timezone}):"
        )
        for name, minutes, role in self.usual.meetings():
            yield f"  {self._summary(name, minutes, role)}"
        if "priority left out" in self.usual.goals:
            yield "Meetings that do not fit may be left out."
        if self.email:
            yield f"The convener has the address {self.email}."
        yield f"Unless your data says otherwise: {'; '.join(habits(self.usual.party))}."
        yield (
            "You may bring calendars (.ics, .zip, a folder or a link), and a YAML or JSON file with"
            f" keys such as busy, calendar, hours and {'prefer' if is_person else 'capacity'}."
            " Without any, all these hours are free."
        )

    def _summary(self, name: str, minutes: int, role: Role) -> str:
        """It is made from the role, so that the party reads what its agent will act on."""
        meeting = Meeting(
            minutes=minutes,
            attendees=(),
            rooms=role.rooms,
            equipment=role.equipment,
            places=role.places,
            timing=role.timing,
            after=tuple((each.name, each.gap) for each in role.after),
        )
        people = self.invitees[name].spelled() if name in self.invitees else f"for {role.headcount}"
        return "; ".join([f"{name} ({duration(minutes)}): {people}", *conditions(meeting)])

    def _party(self, entry: Node) -> tuple[Party, str | None]:
        usual = self.usual.party
        others = {name for each in self.invitees.values() for name in each.names()}
        others.update(room for role in self.usual.roles.values() for room in role.rooms)
        refuse_misplaced(entry, self.agent, others, parties.own_keys(usual), _PUBLIC_KEYS)
        fields = parties.own_fields(self.agent, entry, usual)
        for key, stated in (("email", self.email), ("place", self.place)):
            if key in fields and (stated or key == "place"):
                self._refuse_change(fields[key], key, stated)
        party = parties.own_party(self.agent, fields, usual)
        if isinstance(party, Person) and isinstance(usual, Person):
            self._refuse_overflow(fields.get("prefer") or fields.get("dislike") or entry, party)
            if party.travel and "travel" in fields:
                self._refuse_unknown_places(fields["travel"], [party, usual])
        return party, address_in(fields["email"], "email") if "email" in fields else self.email

    def _refuse_change(self, node: Node, key: str, stated: str | None) -> None:
        if node.name(key).strip().removeprefix("mailto:") != (stated or "").strip():
            raise node.error(
                f"only the terms can set '{key}', since others must know it, and they give"
                f" {quoted(stated) if stated else 'none'} for {quoted(self.agent)};"
                " remove it, or ask the inviter to change it"
            )

    def _refuse_overflow(self, node: Node, person: Person) -> None:
        lengths = ((minutes, role.timing) for _, minutes, role in self.usual.meetings())
        if most_awkward_minutes(person, lengths, self.usual.window) > self.awkward_limit:
            raise node.error(
                f"the awkward minutes of {quoted(self.agent)} could add up to more than the limit"
                f" of {self.awkward_limit:,}; drop 'prefer' or 'dislike'"
            )

    def _refuse_unknown_places(self, node: Node, travellers: Sequence[Person]) -> None:
        linked = {place for each in travellers for trip in each.travel for place in trip.between}
        for name, role in self.usual.roles.items():
            refuse_unknown_place(node, f"meeting {quoted(name)}", role.places, linked)


def require_terms_bounds(terms: MeetingsTerms) -> None:
    usual = terms.usual
    require_bounds(usual)
    if usual.party.has_calendars or usual.party.busy:
        raise InputError("usual: the terms can name neither a calendar nor busy times")
    if usual.agent != terms.agent:
        raise InputError(f"usual.agent: must be {quoted(terms.agent)}")
    if usual.goals[-2:] != AWKWARD_GOALS:
        raise InputError("usual.goals: must end with the awkward minutes")


def _calendar(path: Path) -> str:
    if not (os.path.isfile(path) or os.path.isdir(path)):  # noqa: PTH112, PTH113, never raise
        wanted = "give a calendar as .ics, as .zip, as a folder or as an https:// link"
        shown = "what may be a link" if may_be_link(str(path)) else path
        raise InputError(printable(f"{shown}: is not a file; {wanted}"))
    return str(path.absolute())
