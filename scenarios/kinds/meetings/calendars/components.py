"""The components of an iCalendar file, with the lines that bear on time and their numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from icalendar.parser import Contentline

# Before Python 3.11.5, a possessive group loses its place unless its last branch is `(?!)`.
_HEAD = re.compile(r'(?:[^":]++|"[^"]*+"|(?!))*+:')


class CalendarError(Exception):
    def __init__(self, line: int, cause: str) -> None:
        self.line, self.cause = line, cause


class Property(NamedTuple):
    name: str
    line: int
    text: str
    """From the end of the name to the end of the line."""
    fault: str = ""
    """Set if this stands for damage that may have hit such a property. Reading it then fails."""

    @property
    def value(self) -> str:
        return self.text[len(self._head()) :].strip()

    def parameter(self, name: str) -> str:
        """Empty if there is none."""
        try:
            return _parameters(self._head()).get(name, "")
        except ValueError:
            raise self.error("has parameters that cannot be read") from None

    def error(self, cause: str) -> CalendarError:
        return CalendarError(self.line, self.fault or f"{self.name} {cause}")

    def _head(self) -> str:
        if self.text.startswith(":") and not self.fault:
            return ":"
        if self.fault or not (head := _HEAD.match(self.text)):
            raise self.error("has no value: a colon or a closing quote is missing")
        return head[0]


@dataclass(slots=True)
class Component:
    name: str
    line: int
    properties: dict[str, list[Property]] = field(default_factory=dict)
    children: list["Component"] = field(default_factory=list)

    def add(self, found: Property) -> None:
        self.properties.setdefault(found.name, []).append(found)

    def all(self, name: str) -> Sequence[Property]:
        return self.properties.get(name, ())

    def one(self, name: str) -> Property | None:
        found = self.all(name)
        for other in found[1:]:
            if other.fault or other.text != found[0].text:
                raise other.error(f"contradicts the one on line {found[0].line}")
        return found[0] if found else None

    def required(self, name: str) -> Property:
        if not (found := self.one(name)):
            raise CalendarError(self.line, f"this {self.name} has no {name}")
        return found

    def value(self, name: str) -> str:
        """Empty if there is none."""
        return found.value if (found := self.one(name)) else ""

    def parts(self, name: str) -> list["Component"]:
        return [child for child in self.children if child.name == name]


@lru_cache(maxsize=256)
def _parameters(head: str) -> dict[str, str]:
    _, parameters, _ = Contentline(f"X{head}").parts()
    # A zone's name may hold commas that its writer did not quote.
    return {
        name: (value if isinstance(value, str) else ",".join(value)).strip()
        for name, value in parameters.items()
    }
