"""Decodes and filters a broker's messages, and describes each in a sentence."""

from __future__ import annotations

import json
import logging
from collections.abc import Collection
from typing import NamedTuple

from pydantic_core import to_jsonable_python

from accord.broker import topics
from accord.broker.messages import (
    CONVENER,
    GREETING,
    PROTOCOL_VERSION,
    WATCHER,
    Envelope,
    MalformedMessageError,
    Notice,
)
from accord.cli.watch.narration import narrate
from accord.core.errors import InputError
from accord.core.wording import printable
from accord.scenarios.scenario import PublicView
from accord.scenarios.stored import public_view_from

log = logging.getLogger(__name__)

_ROUTINE_KINDS = ("poll", "report", "notice", "standing", GREETING)
_ROLE_NAMES = (topics.level(CONVENER), topics.level(WATCHER))
_REMEMBERED_RUNS = 64


class Event(NamedTuple):
    run: str
    envelope: Envelope
    sentence: str

    def to_data(self, time: float) -> dict[str, object]:
        sender, recipient, message = self.envelope
        fields = {key: value for key, value in message.to_data().items() if key != "kind"}
        return {
            "version": PROTOCOL_VERSION,
            "time": round(time, 6),
            "run": self.run,
            "from": _party(sender),
            "to": _party(recipient),
            "kind": message.kind,
            "text": self.sentence,
            "message": to_jsonable_python(fields, bytes_mode="base64"),
        }


class Watcher:
    """Passes on messages to or from `agents` and of `kinds`. By default: all but the routine."""

    def __init__(self, agents: Collection[str], kinds: Collection[str]) -> None:
        self._agents = set(agents)
        self._kinds = kinds
        self._public_views: dict[str, PublicView] = {}

    def receive(self, topic: str, payload: bytes) -> Event | None:
        if not (envelope := envelope_in(topic, payload)):
            return None
        run, (sender, recipient, message) = printable(topics.run_of(topic)), envelope
        if isinstance(message, Notice) and sender == CONVENER and message.public_view:
            self._note(run, message)
        wanted = message.kind in self._kinds if self._kinds else message.kind not in _ROUTINE_KINDS
        parties = {sender, recipient, _party(sender), _party(recipient)}
        if not wanted or (self._agents and self._agents.isdisjoint(parties)):
            return None
        words = narrate(message, self._public_views.get(run))
        sentence = printable(f"{_party(sender)} -> {_party(recipient)}: {words}")
        return Event(run, envelope, sentence)

    def _note(self, run: str, notice: Notice) -> None:
        if public_view := public_view_in(notice, run):
            self._public_views[run] = public_view
        if len(self._public_views) > _REMEMBERED_RUNS:
            del self._public_views[next(iter(self._public_views))]


def envelope_in(topic: str, payload: bytes) -> Envelope | None:
    try:
        return None if topic.endswith("/probe") else topics.parse(topic, payload)
    except MalformedMessageError as error:
        log.warning("dropped a message on %r: %s", topic[:200], error)
        return None


def public_view_in(notice: Notice, run: str) -> PublicView | None:
    try:
        return public_view_from(json.loads(notice.public_view))
    except (InputError, ValueError, RecursionError) as error:
        log.warning("dropped the public view of run %s: %s", run, error)
        return None


def _party(address: str) -> str:
    """An agent named like a role is escaped as in the topics, so that it cannot pose as one."""
    return topics.level(address) if address in (CONVENER, WATCHER, *_ROLE_NAMES) else address
