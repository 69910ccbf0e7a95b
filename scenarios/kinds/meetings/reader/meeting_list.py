"""A meeting list saved from a spreadsheet, as the nodes of a file's `meetings` mapping."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.problem import DAY_MINUTES
from accord.scenarios.kinds.meetings.reader import cells, notation
from accord.scenarios.kinds.meetings.reader.cells import Names
from accord.scenarios.kinds.meetings.reader.columns import Column, columns_of, is_heading
from accord.scenarios.kinds.meetings.reader.parties import ANY_ROOM, file_beside
from accord.scenarios.reading.entries import by_name
from accord.scenarios.reading.node import Entry, Node
from accord.scenarios.reading.spelling import folded
from accord.scenarios.reading.table import Row, Table, read_table
from accord.scenarios.reading.text import TextFile, read_text

_BLANK = ("", "-", "n/a")
_YES = ("yes", "y", "true", "x")
_NO = ("no", "n", "false", "none", "never", "once")
_TIME = re.compile(r"([01]?[0-9]|2[0-3])[:.]([0-5][0-9])(:00)?")

Content = str | Sequence["Content"] | Mapping[str, "Content"]


def with_meeting_lists(root: Node, paths: Sequence[Path], encoding: str | None) -> Node:
    """The document with the meetings of the list that it names, and of the lists at `paths`."""
    entries = root.keyed("the file", ("meetings", "people", "rooms"))
    key, own = entries.get("meetings", Entry(root, replace(root, content={})))
    if isinstance(own.content, str) and not own.is_null:
        named = Path(file_beside(own, "the meeting list"))
        paths = [named, *(path for path in paths if path.resolve() != named.resolve())]
        own = replace(own, content={})
    if not paths:
        return root
    people, rooms = (
        list(by_name(entries[word].value, word).entries(word)) if word in entries else []
        for word in ("people", "rooms")
    )
    meetings = dict(own.entries("meetings"))
    for path in paths:
        for entry in read_meeting_list(path, encoding, people, rooms).entries("a list").values():
            _add(meetings, entry)
    return replace(root, content=entries | {"meetings": Entry(key, replace(own, content=meetings))})


def read_meeting_list(
    path: Path, encoding: str | None = None, people: Sequence[str] = (), rooms: Sequence[str] = ()
) -> Node:
    """Knowing the names helps to tell the code page, and to match what cells make of them."""
    file = read_text(path, encoding, [*people, *rooms])
    if not (table := read_table(file, is_heading)):
        raise file.error("no row is a header such as: meeting, duration, attendees")
    if not table.body:
        raise file.error("there are no meetings below the header", table.header.line)
    sheet = _Sheet(file, table, Names(people), Names(rooms))
    meetings: dict[str, Entry] = {}
    for row in table.body:
        _add(meetings, sheet.meeting(row))
    return Node(file, table.header.line, meetings)


def _add(meetings: dict[str, Entry], entry: Entry) -> None:
    name = entry.key.text("a meeting's name")
    if (first := meetings.setdefault(name, entry).key) is not entry.key:
        where = f"{first.file.name}, line {first.line}"
        raise entry.key.error(f"meeting {quoted(name)} is already in {where}; rename one")


class _Sheet:
    def __init__(self, file: TextFile, table: Table, people: Names, rooms: Names) -> None:
        self._file, self._header = file, table.header
        self._columns = columns_of(file, table.header)
        self._people, self._rooms = people, rooms
        position = next(column.position for column in self._columns if column.key == "meeting")
        self._meetings = Names(row.cell(position) for row in table.body)
        for row in table.above:
            for column in self._columns:
                if column.key == "attendees" and len(list(filter(None, row.cells))) > 2:
                    self._refuse_people(row, column.position, "this row is above the header")

    def meeting(self, row: Row) -> Entry:
        self._refuse_spills(row)
        given: dict[str, list[str]] = {}
        for column in self._columns:
            cell = row.cell(column.position)
            if folded(cell) not in _BLANK or (cell and column.key == "meeting"):
                heading = self._header.cells[column.position]
                with self._node(row, cell).blamed(f"in the column {quoted(heading)}, "):
                    given.setdefault(column.key, []).append(_in_notation(cell, column))
        if "meeting" not in given:
            raise self._file.error("this row has no name for its meeting", row.line)
        single = {key: texts[0] for key, texts in given.items()}
        terms: dict[str, Content] = {
            **{key: single[key] for key in ("duration", "place", "priority") if key in single},
            **{
                key: [name for cell in given.get(key, []) for name in self._people.listed(cell)]
                for key in ("attendees", "optional")
            },
            "one_of": [self._people.listed(cell) for cell in given.get("one of", [])],
            **self._timing(row, single),
            "repeat": _repeat(single),
            "after": self._after(row, single),
        }
        terms |= self._venue(row, single)
        filled = {key: value for key, value in terms.items() if value}
        return Entry(self._node(row, single["meeting"]), self._node(row, filled))

    def _refuse_spills(self, row: Row) -> None:
        """A list that lacks its quotes runs on into the next cells, and its tail would be lost."""
        advice = "put a list in quotes"
        for position, cell in enumerate(row.cells):
            if cell and position > self._columns[0].position and not self._header.cell(position):
                cause = f"{quoted(cell)} is in a column with no heading; add one, or {advice}"
                raise self._file.error(cause, row.line)
        read = {column.position for column in self._columns if column.key != "notes"}
        for column in self._columns:
            after = column.position + 1
            if column.key in ("attendees", "optional", "one of") and after not in read:
                cause = f"{quoted(row.cell(after))} is in a column that is not read; {advice}"
                self._refuse_people(row, after, cause)

    def _refuse_people(self, row: Row, position: int, cause: str) -> None:
        names = self._people.listed(row.cell(position))
        if names and all(name in self._people for name in names):
            raise self._file.error(cause, row.line)

    def _venue(self, row: Row, given: Mapping[str, str]) -> dict[str, Content]:
        venue: dict[str, Content] = {"equipment": Names([]).listed(given.get("equipment", ""))}
        room = given.get("room", "")
        if room not in self._rooms and folded(room) in (*_YES, *_NO):
            room = ANY_ROOM if folded(room) in _YES else ""
        if location := given.get("location"):
            is_room = any(name in self._rooms for name in self._rooms.listed(location))
            key = "room" if is_room or folded(location) == ANY_ROOM else "place"
            if key in given:
                raise self._file.error(f"{quoted(location)} is a second {key}; give one", row.line)
            room = location if key == "room" else room
            venue |= {"place": location} if key == "place" else {}
        return venue | {"room": self._rooms.listed(room)}

    def _timing(self, row: Row, given: Mapping[str, str]) -> dict[str, Content]:
        """A date and a time pin the meeting. Either alone narrows its window."""
        window = {key: given[key] for key in ("from", "to", "days", "hours") if key in given}
        day, start = given.get("date"), given.get("start", "")
        clock = _TIME.fullmatch(start)
        narrower = {}
        if day and start:
            start = f"{day} {clock[1]}:{clock[2]}" if clock else f"{day} {start}"
        elif day:
            narrower = {"from": day, "to": day}
        elif clock and "duration" in given:
            length = notation.minutes(self._node(row, given["duration"]), "duration", DAY_MINUTES)
            hour, minute = divmod(int(clock[1]) * 60 + int(clock[2]) + length, 60)
            start, narrower = "", {"hours": f"{start}-{hour}:{minute:02}"}
        for key in narrower.keys() & window.keys():
            raise self._file.error(f"give either '{key}' or a date or time, not both", row.line)
        return {"window": {**window, **narrower}, "start": start}

    def _after(self, row: Row, given: Mapping[str, str]) -> Content:
        gaps = {key.replace(" ", "_"): given[key] for key in ("min gap", "max gap") if key in given}
        if gaps and "after" not in given:
            raise self._file.error("a gap needs a meeting in the column 'after'", row.line)
        return dict.fromkeys(self._meetings.listed(given.get("after", "")), gaps)

    def _node(self, row: Row, content: Content) -> Node:
        if isinstance(content, str):
            return Node(self._file, row.line, content)
        if isinstance(content, Mapping):
            entries = {k: Entry(self._node(row, k), self._node(row, v)) for k, v in content.items()}
            return Node(self._file, row.line, entries)
        return Node(self._file, row.line, [self._node(row, item) for item in content])


def _in_notation(cell: str, column: Column) -> str:
    if column.key in ("duration", "min gap", "max gap"):
        return cells.duration(cell, column.unit)
    if column.key in ("from", "to", "date"):
        return re.sub(r"[ t]0?0:00(:00)?$", "", cells.dates_and_times(cell))
    if column.key == "start":
        return cells.dates_and_times(cell)
    return cells.decimal(cell) if column.key in ("priority", "times") else cell


def _repeat(given: Mapping[str, str]) -> Content:
    every = folded(given.get("repeat", ""))
    if every in _NO:
        return {}
    terms = {"every": "weekly" if every in _YES else every, "times": given.get("times", "")}
    return {key: value for key, value in terms.items() if value}
