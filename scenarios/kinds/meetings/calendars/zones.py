"""What the zone names of one calendar mean. Nothing learnt from a file outlives its reading."""

import re
from collections.abc import Iterator
from copy import copy
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from icalendar.timezone.windows_to_olson import WINDOWS_TO_OLSON

from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component, Property
from accord.scenarios.kinds.meetings.calendars.defined_zone import DefinedZone
from accord.scenarios.kinds.meetings.calendars.rules import Allowance
from accord.scenarios.kinds.meetings.calendars.values import Stamp

_OUTLOOK_LABEL = re.compile(r"\((?:utc|gmt)(?:([+-])(\d\d)[:.](\d\d))?\) *(.+)")

# The database has these without daylight saving, but many writers mean the place's own clocks.
_PLACES = {"est": "America/New_York", "mst": "America/Denver"}
_ABBREVIATION = re.compile(r"[a-z]{1,3}[sd]t")


class Zones:
    """`ambiguous` tells of the last name that was used and can be read in two ways."""

    def __init__(self, calendar: Component, owner: tzinfo, year: int, allowance: Allowance) -> None:
        self.owner, self._year, self._allowance = owner, year, allowance
        self.ambiguous: CalendarError | None = None
        self._calendar = calendar
        self._known: dict[str, tzinfo] = {}
        self._definitions: dict[str, list[Component]] = {}
        for definition in calendar.parts("VTIMEZONE"):
            for name in definition.all("TZID")[:1]:
                self._definitions.setdefault(_key(name.value), []).append(definition)

    def with_daylight_saving(self) -> "Zones":
        """The other reading of the ambiguous names."""
        other = copy(self)
        places = {key: ZoneInfo(_PLACES[key]) for key in _PLACES.keys() - self._definitions.keys()}
        other._known = self._known | places
        return other

    def faults(self) -> Iterator[CalendarError]:
        """What is wrong with the file's zones, whether they are used or not."""
        for definitions in self._definitions.values():
            try:
                DefinedZone(definitions, self._allowance)
            except CalendarError as error:
                yield error
        try:
            self.home()
        except CalendarError as error:
            yield error

    def home(self) -> tzinfo | None:
        """The zone that the calendar names as its own."""
        source = self._calendar.one("X-WR-TIMEZONE")
        return self._named(source.value, source) if source and source.value else None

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
                fault = "ambiguous" if _ABBREVIATION.fullmatch(key) else "unknown"
                raise source.error(
                    f"names the time zone {name[:80]!r}, which is {fault} and which the file "
                    "does not define (it needs a name such as Europe/Berlin)"
                )
            self._known[key] = zone
        if key in _PLACES and key not in self._definitions:
            self.ambiguous = source.error(
                f"names the time zone {name!r}, which is ambiguous: it is read both without"
                f" daylight saving and as {_PLACES[key]}"
            )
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
