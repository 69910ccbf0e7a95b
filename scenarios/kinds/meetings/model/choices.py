"""What is decided about a meeting besides its start. Each choice is a public variable."""

import re
from typing import Literal, NamedTuple

from accord.scenarios.kinds.meetings.problem import Meeting


class Choice(NamedTuple):
    """The variable's value is an index into `candidates`, where None stands for nobody."""

    variable: str
    kind: Literal["room", "one_of", "optional"]
    candidates: tuple[str | None, ...]


def room_variable(meeting: str) -> str:
    return f"{meeting} [room]"


def possible_meetings_of(variable: str) -> list[str]:
    """The names of which it could be a choice. Meetings and people may have brackets in theirs."""
    return [variable[: bracket.start()] for bracket in re.finditer(r" \[", variable)]


def choices_of(name: str, meeting: Meeting) -> list[Choice]:
    choices = [Choice(room_variable(name), "room", meeting.rooms)] if meeting.rooms else []
    for number, group in enumerate(meeting.one_of, 1):
        choices.append(Choice(f"{name} [one of {number}]", "one_of", group))
    for person in meeting.optional:
        choices.append(Choice(f"{name} [with {person}]", "optional", (None, person)))
    return choices
