"""What a kind of problem can make of its solutions: files, agendas and invitations."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import Any, ClassVar


class Invitations(ABC):
    """What people must be sent, so that their calendars show an answer."""

    @property
    @abstractmethod
    def cancelled(self) -> tuple[str, ...]:
        """What the earlier answer had, and the problem no longer has."""

    @abstractmethod
    def concerning(self, people: Collection[str]) -> Invitations: ...

    @abstractmethod
    def to_data(self) -> dict[str, Any]:
        """What the next answer must know of them."""

    @abstractmethod
    def unmailed(self) -> Invitations:
        """The same, for a run that writes no mails and so leaves them to a later one."""

    @abstractmethod
    def calendar(self) -> str:
        """All in one iCalendar file."""

    @abstractmethod
    def files(self) -> Mapping[str, str]:
        """The files to send, by name. Raises `InputError` if there is no sender."""


class Exporter:
    """What can be made of a `solution` besides JSON and text. By default, nothing."""

    suffixes: ClassVar[tuple[str, ...]] = ()

    def export(self, suffix: str, solution: Any, people: Sequence[str]) -> str:
        """The file for one of `suffixes`. The solution may have been narrowed to some `people`."""
        raise NotImplementedError

    def invitations(self, solution: Any, earlier: object, sent: object) -> Invitations | None:
        """Given any `earlier` solution, and the data of the invitations that were `sent` for it."""
        return None

    def people(self) -> Sequence[str]:
        """Those who have an agenda."""
        return ()

    def agendas(self, solution: Any, people: Sequence[str]) -> tuple[Mapping[str, Any], str]:
        """The solution's entries that concern some of `people()`, and their agendas as text."""
        raise NotImplementedError
