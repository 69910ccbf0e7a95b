"""Whom a schedule is sent to. The convener knows this much of each person, and no more."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Self

from accord.core.wording import quoted, suggestion
from accord.scenarios.reading.node import Node
from accord.scenarios.record import CheckedBy, Record

FILE_KEYS = ("title", "id", "organizer")

_ADDRESS = re.compile(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w-]+(\.[\w-]+)*")


def _checked(address: str) -> str:
    if not _ADDRESS.fullmatch(address):
        raise ValueError("is not an address like team@example.org")
    return address


Address = Annotated[str, CheckedBy(_checked)]
"""An e-mail address, which is safe in a header."""


class Contact(Record):
    timezone: str
    email: Address | None = None


class Directory(Record):
    title: str | None = None
    id: str | None = None
    organizer: Address | None = None
    contacts: dict[str, Contact]

    @classmethod
    def assumed(cls, people: Iterable[str], timezone: str) -> Self:
        """For a swarm folder that was written without a directory."""
        return cls(contacts={name: Contact(timezone=timezone) for name in people})


def read_directory(fields: Mapping[str, Node], timezones: Mapping[str, str]) -> Directory:
    """From the file's top-level `fields`, given each person's zone."""
    contacts = {}
    for name, (_, person) in fields["people"].entries("people").items():
        email = person.keyed("a person", ["email"]).get("email")
        address = address_in(email.value, "email") if email else None
        contacts[name] = Contact(timezone=timezones[name], email=address)
    return Directory(
        title=fields["title"].name("the title") if "title" in fields else None,
        id=fields["id"].name("the id") if "id" in fields else None,
        organizer=_organizer(fields["organizer"], contacts) if "organizer" in fields else None,
        contacts=contacts,
    )


def _organizer(node: Node, contacts: Mapping[str, Contact]) -> str:
    name = node.name("the organizer")
    if name not in contacts:
        return address_in(node, "the organizer", f", nor a person{suggestion(name, contacts)}")
    if not (email := contacts[name].email):
        raise node.error(f"the organizer {quoted(name)} needs an 'email' under 'people'")
    return email


def address_in(node: Node, what: str, hint: str = "") -> str:
    address = node.name(what).strip().removeprefix("mailto:")
    if not _ADDRESS.fullmatch(address):
        raise node.error(f"{what} {quoted(address)} is not an address like team@example.org{hint}")
    return address
