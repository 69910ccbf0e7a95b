"""What the zone names of one calendar mean. Nothing learnt from a file outlives its reading."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from icalendar.timezone.windows_to_olson import WINDOWS_TO_OLSON

from accord.scenarios.kinds.meetings.calendars.components import Component, Property
from accord.scenarios.kinds.meetings.calendars.defined_zone import DefinedZone
from accord.scenarios.kinds.meetings.calendars.rules import Allowance
from accord.scenarios.kinds.meetings.calendars.values import Stamp

_OUTLOOK_LABEL = re.compile(r"\((?:utc|gmt)(?:([+-])(\d\d)[:.](\d\d))?\) *(.+)")


class Zones:
    def __init__(self, calendar: Component, owner: tzinfo, year: int, allowance: Allowance) -> None:
        self.owner, self._year, self._allowance = owner, year, allowance
        self._home = calendar.one("X-WR-TIMEZONE")
        self._known: dict[str, tzinfo] = {}
        self._definitions: dict[str, list[Component]] = {}
        for definition in calendar.parts("VTIMEZONE"):
            self._definitions.setdefault(_key(definition.value("TZID")), []).append(definition)

    def home(self) -> tzinfo | None:
        """The zone that the calendar names as its own."""
        return (
            self._named(self._home.value, self._home) if self._home and self._home.value else None
        )

    def moment(self, stamp: Stamp, floating: tzinfo | None = None) -> datetime:
        """A date starts at the owner's midnight. A time without a zone is in `floating`."""
        if stamp.all_day:
            zone = self.owner
        elif stamp.utc:
            zone = UTC
        elif name := stamp.source.parameter("TZID"):
            zone = self._named(name, stamp.source)
        else:
            zone = floating or self.home() or self.owner
        return stamp.clock.replace(tzinfo=zone)

    def _named(self, name: str, source: Property) -> tzinfo:
        key = _key(name)
        if key not in self._known:
            if not (zone := self._look_up(key)):
                raise source.error(
                    f"names the time zone {name[:80]!r}, which is unknown and which the file "
                    "does not define; use a name such as Europe/Berlin"
                )
            self._known[key] = zone
        return self._known[key]

    def _look_up(self, key: str) -> tzinfo | None:
        names = _names()
        # The database knows a place better than a file does, but "EST" may mean anything.
        if key in self._definitions and not ("/" in key and key in names):
            return DefinedZone(self._definitions[key], self._allowance)
        if key in names:
            return ZoneInfo(names[key])
        if label := _OUTLOOK_LABEL.fullmatch(key):
            return next(self._labelled(*label.groups("0")), None)
        # Such as /mozilla.org/20070129_1/Europe/Berlin.
        tails = (key[slash.end() :] for slash in re.finditer("/", key[:200]))
        return next(
            (ZoneInfo(names[tail]) for tail in tails if key[0] == "/" and tail in names), None
        )

    def _labelled(self, sign: str, hours: str, minutes: str, places: str) -> Iterator[tzinfo]:
        """The zones that a label such as "(UTC+01:00) Amsterdam, Berlin" names and agrees with."""
        standard = timedelta(hours=int(hours), minutes=int(minutes)) * (-1 if sign == "-" else 1)
        names = _names()
        windows = re.sub(r" time \(us (&|and) canada\)| time \(canada\)", " standard time", places)
        cities = tuple(f"/{city.strip().replace(' ', '_')}" for city in re.split("[,:]", places))
        for key in (windows, *sorted(key for key in names if key.endswith(cities))):
            if key in names:
                zone = ZoneInfo(names[key])
                seasons = (datetime(self._year, month, 1, tzinfo=zone) for month in (1, 7))
                if min(season.utcoffset() or timedelta() for season in seasons) == standard:
                    yield zone


def _key(name: str) -> str:
    return name.replace("\\", "").strip('" ').casefold()


@cache
def _names() -> dict[str, str]:
    names = {name: name for name in available_timezones() - {"localtime"}} | WINDOWS_TO_OLSON
    names |= dict.fromkeys(("Z", "tzone://Microsoft/Utc", "Coordinated Universal Time"), "UTC")
    return {name.casefold(): zone for name, zone in names.items()}
