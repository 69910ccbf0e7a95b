"""Adds to a party's busy times what its calendars hold. Only its agent, or a check, does."""

import logging
from functools import lru_cache
from typing import TypeVar

from accord.scenarios.kinds.meetings.identity import Identity
from accord.scenarios.kinds.meetings.model.availability import span_of
from accord.scenarios.kinds.meetings.problem import Busy, Party, Window

log = logging.getLogger(__name__)

P = TypeVar("P", bound=Party)


def with_calendars_read(
    name: str, party: P, identity: Identity, window: Window, as_of: float | None = None
) -> P:
    """This opens files and asks servers, but only once for each `as_of`, if that is given."""
    if not party.has_calendars:
        return party
    read = _events.__wrapped__ if as_of is None else _events
    events = read(name, party, identity, window, as_of)
    return party.amended(busy=(*party.busy, *events), calendars=(), remotes=())


@lru_cache(maxsize=1024)
def _events(
    name: str, party: Party, identity: Identity, window: Window, as_of: float | None
) -> tuple[Busy, ...]:
    from accord.scenarios.kinds.meetings.sources.reading import readings  # A slow import.

    events: list[Busy] = []
    span = span_of(party, window)
    for _, reading in readings(name, party, identity, span):
        events += (Busy(start=start, end=end) for start, end in reading.periods)
        for warning in reading.warnings:
            _warn_once(warning)
    return tuple(events)


@lru_cache(maxsize=1024)
def _warn_once(warning: str) -> None:
    log.warning("%s", warning)
