"""Reads agent inputs, public views and terms back from their JSON form, and whole files."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self, cast

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios import registry
from accord.scenarios.kinds import Stored
from accord.scenarios.reading.stored_json import read_versioned
from accord.scenarios.record import Record
from accord.scenarios.scenario import AgentInput, PublicView
from accord.scenarios.terms import Terms


class StoredFile(Record):
    """A JSON file that Accord writes. The default `version` is the newest that it reads."""

    version: int = 1

    @classmethod
    def read(cls, path: Path) -> Self:
        data = read_versioned(path, cls.defaults["version"])
        try:
            return cls.from_data(data)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def to_json(self, indent: int | None = 1) -> str:
        return super().to_json(indent) + "\n"


def agent_input_from(data: object, identity: object = None) -> AgentInput:
    if identity and isinstance(data, dict):
        data = data | {"identity": identity}
    return cast(AgentInput, _restore(data, stored_agent_inputs()))


def public_view_from(data: object) -> PublicView:
    return cast(PublicView, _restore(data, stored_public_views()))


def terms_from(data: object) -> Terms:
    classes = (each for kind in registry.kinds() if kind.inviting for each in kind.inviting.terms)
    return cast(Terms, _restore(data, {each.kind: each for each in classes}))


def stored_agent_inputs() -> dict[str, Stored]:
    return {each.kind: each for kind in registry.kinds() for each in kind.agent_inputs}


def stored_public_views() -> dict[str, Stored]:
    return {kind.public_view.kind: kind.public_view for kind in registry.kinds()}


def checksum_of(data: Mapping[str, Any]) -> str:
    """A checksum of the terms that a record shares with others. It stops accidents, not forgers.

    Agents that disagreed on those terms, say on the window, would agree on a wrong answer.
    """
    stored = stored_agent_inputs().get(data["kind"])
    editable = stored.editable if stored else None
    return checksum({key: value for key, value in data.items() if key != editable})[:16]


def checksum(data: Mapping[str, object]) -> str:
    return digest(json.dumps(data, sort_keys=True).encode())


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _restore(data: object, known: Mapping[str, Stored]) -> Record:
    kind = data.get("kind") if isinstance(data, dict) else None
    if not isinstance(kind, str) or kind not in known:
        raise InputError(f"unknown kind {quoted(kind)}")
    stored = known[kind]
    record = stored.load_class().from_data(data)
    if stored.require_bounds:
        stored.require_bounds(record)
    return record
