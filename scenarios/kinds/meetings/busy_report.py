"""The busy times that were read for some parties, for them to check."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from accord.core.wording import printable
from accord.scenarios.kinds.meetings.identity import Identity
from accord.scenarios.kinds.meetings.model.availability import span_of
from accord.scenarios.kinds.meetings.problem import Party, Room, Window
from accord.scenarios.kinds.meetings.sources.reading import readings

REPORT_VERSION = 1

_LISTED = "busy"


def busy_report(window: Window, parties: Iterable[tuple[str, Party, Identity]]) -> dict[str, Any]:
    """As JSON data. Each party's times are in its own zone."""
    report: dict[str, Any] = {"version": REPORT_VERSION, "people": {}, "rooms": {}}
    for name, party, identity in parties:
        opens, closes = span = span_of(party, window)
        periods = [(max(each.start, opens), min(each.end, closes), _LISTED) for each in party.busy]
        warnings, zone = [], ZoneInfo(party.timezone)
        for source, reading in readings(name, party, identity, span):
            periods += [(start, end, source) for start, end in reading.periods]
            warnings += reading.warnings
        busy = [
            {
                "start": start.astimezone(zone).isoformat(),
                "end": end.astimezone(zone).isoformat(),
                "source": source,
            }
            for start, end, source in sorted(periods)
            if start < end
        ]
        entry = {"timezone": party.timezone, "busy": busy, "warnings": warnings}
        report["rooms" if isinstance(party, Room) else "people"][name] = entry
    return report


def in_words(report: Mapping[str, Any]) -> str:
    parties = {**report["people"], **report["rooms"]}
    return "\n\n".join("\n".join(map(printable, _lines(*each))) for each in parties.items())


def _lines(name: str, entry: Mapping[str, Any]) -> Iterator[str]:
    state = "busy:" if entry["busy"] else "never busy in the window."
    yield f"{name} ({entry['timezone']}) is {state}"
    has_several = len({each["source"] for each in entry["busy"]}) > 1
    for each in entry["busy"]:
        start, end = (datetime.fromisoformat(each[key]) for key in ("start", "end"))
        days = (end.date() - start.date()).days
        if days == 1 and end.time() == time():
            until = "-24:00"
        else:
            until = f" to {end:%a %d %b %H:%M}" if days else f"-{end:%H:%M}"
        yield f"  {start:%a %d %b %H:%M}{until}" + f"  {each['source']}" * has_several
    yield from (f"  Warning: {warning}" for warning in entry["warnings"])
