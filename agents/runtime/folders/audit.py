"""`audit.json`, in which an agent keeps what its party has given away, from start to start."""

from __future__ import annotations

import logging
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from accord.agents.ledger import NOTHING_TOLD
from accord.agents.runtime.folders.folder import AUDIT_FILE
from accord.agents.runtime.folders.writing import write_private
from accord.broker.messages import Envelope
from accord.core.choices import Disclosure
from accord.core.errors import AccordError
from accord.core.outcome import Audit, Told
from accord.core.primitives.domain import Domain, Span
from accord.scenarios.record import NonNegativeInt, Record
from accord.scenarios.results.audit import Listing, Spell, audit_data, listing_of
from accord.scenarios.scenario import AgentInput
from accord.scenarios.stored import StoredFile

log = logging.getLogger(__name__)


class _Told(Record):
    """The values both as the agent counts them, and as they were `spelled` at the time."""

    spans: tuple[Span, ...]
    recipients: tuple[str, ...]
    spelled: Listing

    @property
    def told(self) -> Told:
        return Told(Domain.covering(self.spans), self.recipients)


class _Earlier(Record):
    """What was told of variables whose values have since come to stand for something else."""

    proposed: dict[str, Listing]
    refused: dict[str, Listing]


class StoredAudit(StoredFile):
    """`messages` counts those sent to each recipient, by kind.

    `unlisted` says what the party's prices, tables, tokens and stages show, if it has had any.
    """

    agent: str
    updated: str
    ceiling: Disclosure
    level: Disclosure
    proposed: dict[str, _Told]
    refused: dict[str, _Told]
    busy_share: float | None
    cap: float | None
    unplaced: tuple[str, ...]
    unlisted: str | None
    known: tuple[Span, ...]
    messages: dict[str, dict[str, NonNegativeInt]]
    earlier: tuple[_Earlier, ...]

    @classmethod
    def of(cls, folder: Path) -> Self | None:
        return cls.read(path) if os.path.lexists(path := folder / AUDIT_FILE) else None

    @property
    def audit(self) -> Audit:
        return Audit(
            self.level,
            {name: each.told for name, each in self.proposed.items()},
            {name: each.told for name, each in self.refused.items()},
            self.busy_share,
            self.cap,
            self.unplaced,
            Domain.covering(self.known),
            self.unlisted is not None,
        )

    def data(self) -> dict[str, Any]:
        """An agent's `audit`, with what only its folder knows."""
        data = audit_data(self.audit._replace(proposed={}, refused={}), lambda *_: "")
        return data | {
            "proposed": {name: each.spelled for name, each in self.proposed.items()},
            "refused": {name: each.spelled for name, each in self.refused.items()},
            "messages": {peer or "the convener": kinds for peer, kinds in self.messages.items()},
            "earlier": [each.to_data() for each in self.earlier],
            "ceiling": self.ceiling,
            "updated": self.updated,
        }


class AuditKeeper:
    """Counts on from the stored audit. An agent whose folder is read-only runs all the same."""

    def __init__(self, folder: Path, agent: str) -> None:
        self._folder, self._agent = folder, agent
        self._stored = stored = StoredAudit.of(folder)
        self._earlier = stored.earlier if stored else ()
        self._messages: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for peer, kinds in stored.messages.items() if stored else ():
            self._messages[peer].update(kinds)
        self.audit = stored.audit if stored else NOTHING_TOLD
        self.is_behind = self._has_warned = False

    @property
    def extent(self) -> tuple[Disclosure, Domain]:
        """That of the ledger when it was last saved."""
        return self.audit.level, self.audit.known

    def count(self, outbox: Iterable[Envelope]) -> None:
        for _, peer, message in outbox:
            self._messages[peer][message.kind] += 1
            self.is_behind = True

    def retire(self, spell: Spell) -> set[str]:
        """Set aside the variables that the problem now spells differently, and return them."""
        if not (stored := self._stored):
            return set()
        changed = {
            name
            for name, each in (*stored.proposed.items(), *stored.refused.items())
            if listing_of(name, each.told, spell) != each.spelled
        }

        def retired(told: Mapping[str, _Told]) -> dict[str, Listing]:
            return {name: each.spelled for name, each in told.items() if name in changed}

        if changed:
            past = _Earlier(proposed=retired(stored.proposed), refused=retired(stored.refused))
            self._earlier = (*self._earlier, past)
        return changed

    def save(self, audit: Audit, agent_input: AgentInput, ceiling: Disclosure) -> None:
        def stored(told: Mapping[str, Told]) -> dict[str, _Told]:
            return {
                name: _Told(
                    spans=each.values.spans,
                    recipients=each.recipients,
                    spelled=listing_of(name, each, agent_input.spell),
                )
                for name, each in told.items()
            }

        self.audit, self.is_behind = audit, False
        self._stored = StoredAudit(
            agent=self._agent,
            updated=datetime.now(UTC).isoformat(timespec="seconds"),
            ceiling=ceiling,
            level=audit.level,
            proposed=stored(audit.proposed),
            refused=stored(audit.refused),
            busy_share=audit.busy_share,
            cap=audit.cap,
            unplaced=audit.unplaced,
            unlisted=agent_input.unlisted if audit.has_unlisted else None,
            known=audit.known.spans,
            messages={peer: dict(kinds) for peer, kinds in self._messages.items()},
            earlier=self._earlier,
        )
        try:
            write_private(self._folder, {AUDIT_FILE: self._stored.to_json()})
        except AccordError as error:
            if not self._has_warned:
                log.warning(
                    "%s; `accord audit` will not show this run, nor a later cap count it", error
                )
            self._has_warned = True
