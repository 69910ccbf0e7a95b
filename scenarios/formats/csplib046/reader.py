"""Reads one instance from CSPLib's file of them."""

import re
from dataclasses import dataclass, field
from itertools import combinations

from accord.core.primitives.domain import Domain
from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.timetable.agent_input import NUMBER_LIMIT
from accord.scenarios.kinds.timetable.scenario import TimetableScenario
from accord.scenarios.reading.text import TextFile
from accord.scenarios.scenario import Options

_NEEDED = ("NumberOfMeetings", "NumberOfAgents", "DomainSize")
# These tell how the instance was generated, and constrain nothing.
_UNUSED = ("NumberOfMeetingPerAgent", "MinDisTimeBetweenMeetings", "MaxDisTimeBetweenMeetings")
_SETTINGS = {name.lower(): name for name in _NEEDED + _UNUSED}

_HEADING = re.compile(r"[*_#\s]*Instance\s*#\s*([0-9]{1,9})[*_\s]*", re.IGNORECASE)
_SETTING = re.compile(r"(\w+)\s*=\s*(\S+)")
_PARTICIPANT = re.compile(r"Agents?\s*\(\s*([0-9]+)\s*\)\s*:(.*)", re.IGNORECASE)
_ROW = re.compile(r"([0-9]+)\s*:(.*)")
_CAPTION = re.compile(
    r"Agents\s+Meetings\s*:|Between\s+Meetings\s+Distance\s*:|Estimated\s.*|[0-9\s]+", re.IGNORECASE
)

Lines = list[tuple[int, str]]


def read(file: TextFile, options: Options) -> TimetableScenario:
    lines = _chosen(file, options.instance)
    instance = _Instance(file, start=lines[0][0])
    for number, line in lines:
        instance.add(number, line)
    return instance.scenario()


def _chosen(file: TextFile, wanted: int | None) -> Lines:
    instances: dict[int, Lines] = {}
    lines: Lines = []
    for number, line in file.lines():
        if heading := _HEADING.fullmatch(line):
            if int(heading[1]) in instances:
                raise file.error(f"a second instance has the number {heading[1]}", number)
            lines = instances[int(heading[1])] = []
        lines.append((number, line))
    instances = instances or {1: lines}
    existing = str(Domain.of(instances)).strip("{}")
    if wanted is None:
        if len(instances) > 1:
            raise file.error(f"choose one of the instances {existing} with --instance")
        (wanted,) = instances
    if wanted not in instances:
        raise file.error(f"there is no instance {wanted}; the file has {existing}")
    return instances[wanted]


@dataclass
class _Instance:
    """Participants and rows are kept by their index, each with its line and its numbers."""

    file: TextFile
    start: int
    settings: dict[str, int] = field(default_factory=dict)
    participants: dict[int, tuple[int, list[int]]] = field(default_factory=dict)
    rows: dict[int, tuple[int, list[int]]] = field(default_factory=dict)

    def add(self, number: int, line: str) -> None:
        if match := _SETTING.fullmatch(line):
            name = _SETTINGS.get(match[1].lower(), match[1])
            if name not in _NEEDED + _UNUSED:
                hint = suggestion(name, _NEEDED + _UNUSED)
                raise self.file.error(f"unknown setting {quoted(name)}{hint}", number)
            if name in self.settings:
                raise self.file.error(f"{name} is given twice", number)
            self.settings[name] = self._integer(match[2], number)
        elif match := _PARTICIPANT.fullmatch(line) or _ROW.fullmatch(line):
            what, table = (
                ("row", self.rows) if match.re is _ROW else ("participant", self.participants)
            )
            index = self._integer(match[1], number)
            if index in table:
                raise self.file.error(f"{what} {index} is given twice", number)
            table[index] = number, [self._integer(word, number) for word in match[2].split()]
        elif not (_CAPTION.fullmatch(line) or _HEADING.fullmatch(line)):
            cause = f"{quoted(line)} is not a setting, a participant or a row of distances"
            raise self.file.error(cause, number)

    def scenario(self) -> TimetableScenario:
        for name in _NEEDED:
            if not self.settings.get(name):
                raise self.file.error(f"the instance needs a {name} of at least 1", self.start)
        count = self.settings["NumberOfMeetings"]
        self._expect(self.participants, "participant", "NumberOfAgents")
        self._expect(self.rows, "row", "NumberOfMeetings")
        for i, (number, row) in self.rows.items():
            if len(row) != count:
                raise self.file.error(f"row {i} has {len(row)} distances, not {count}", number)
        distances = [self.rows[i][1] for i in range(count)]
        for i, j in combinations(range(count), 2):
            if distances[i][j] != distances[j][i]:
                cause = f"the distance from meeting {j} to {i} differs from the way back"
                raise self.file.error(cause, self.rows[j][0])
        attends = {}
        for i, (number, own) in sorted(self.participants.items()):
            if own and max(own) >= count:
                raise self.file.error(f"meeting {max(own)} is not in 0..{count - 1}", number)
            if own:
                attends[f"agent{i}"] = sorted(set(own))
        if not attends:
            raise self.file.error("nobody attends any meeting", self.start)
        return TimetableScenario(self.settings["DomainSize"], attends, distances)

    def _expect(self, table: dict[int, tuple[int, list[int]]], what: str, setting: str) -> None:
        count = self.settings[setting]
        for index, (number, _) in table.items():
            if index >= count:
                raise self.file.error(f"{what} {index} is beyond {setting} = {count}", number)
        for index in range(count):
            if index not in table:
                cause = f"{setting} is {count}, but {what} {index} is missing"
                raise self.file.error(cause, self.start)

    def _integer(self, word: str, number: int) -> int:
        if not re.fullmatch("[0-9]{1,9}", word) or int(word) > NUMBER_LIMIT:
            cause = f"{quoted(word)} is not an integer from 0 to {NUMBER_LIMIT:,}"
            raise self.file.error(cause, number)
        return int(word)
