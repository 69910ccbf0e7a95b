"""An invitation: one party's terms, and what lets it into the swarm. It has no key of the party."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import field
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self

from accord.agents.runtime.folders.folder import RunName
from accord.agents.runtime.folders.keys import Fingerprint, Key
from accord.broker.messages.fields import Name
from accord.core.choices import LEVEL_MEANINGS, Disclosure
from accord.core.errors import InputError
from accord.core.wording import abridged, printable, quoted
from accord.scenarios.record import Limits
from accord.scenarios.stored import StoredFile, checksum, terms_from
from accord.scenarios.terms import Terms

_NAMED_PARTIES = 20


class Invitation(StoredFile):
    """`disclose` is the ceiling that the inviter proposes, and `least_disclosure` what can serve.

    `checksum` is that of the `terms`, and catches an edit by the party but not a forgery.
    """

    run: RunName
    parties: Annotated[tuple[Name, ...], Limits(min_length=1)]
    disclose: Disclosure
    least_disclosure: Disclosure
    password: Annotated[str, Limits(pattern=r"^[!-~]{1,200}$")] = field(repr=False)
    swarm_secret: Key = field(repr=False)
    convener: Fingerprint
    checksum: str
    terms: dict[str, Any]

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            invitation = super().read(path)
        except InputError as error:
            raise InputError(
                f"{error}; expected an invitation, DIR/invitations/NAME.json of `accord invite`"
            ) from None
        if invitation.checksum != checksum(invitation.terms):
            raise InputError(
                f"{path}: terms: they were edited or damaged; only the inviter can change them"
            )
        try:
            agent = invitation.own_terms.agent
            invitation.own_terms.describe()
        except InputError as error:
            raise InputError(f"{path}: terms: {error}") from None
        if agent not in invitation.parties:
            raise InputError(f"{path}: parties: {quoted(agent)} is not among them")
        return invitation

    @cached_property
    def own_terms(self) -> Terms:
        return terms_from(self.terms)

    def describe(self, ceiling: Disclosure) -> Iterator[str]:
        names = abridged(self.parties, _NAMED_PARTIES)
        yield printable(f"Taking part: {names}.")
        yield from self.own_terms.describe()
        yield f"Your disclosure ceiling is {ceiling}. At most, {LEVEL_MEANINGS[ceiling]}."
