"""A value of a YAML or JSON document that knows its line, and the ways to ask for its content.

Scalars keep their spelling, and the reader says what it expects of each. So `no`, `9:30` and
`2027-03-01` are text, and a person may be called `007`. Each `what` names the value in errors.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion
from accord.scenarios.reading.spelling import folded, keyword
from accord.scenarios.reading.text import TextFile

NATIVE_VERSION = 1

NAME_LIMIT = 200

HEADER = ("kind", "version", "events", "$schema")
"""The keys that any native file may have. Loading has dealt with all but the last, an editor's."""

_NULLS = ("", "~", "null", "Null", "NULL")
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}|(0x[0-9a-fA-F]{1,30}|0o[0-7]{1,30})")
_DECIMAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_FRACTION = re.compile(r"([-+]?[0-9]{1,30})\s*/\s*([1-9][0-9]{0,30})")


class Entry(NamedTuple):
    key: Node
    value: Node


@dataclass(slots=True, eq=False, repr=False)
class Node:
    """A scalar, a list or a mapping. A `plain` scalar was written without quotes."""

    file: TextFile
    line: int
    content: str | list[Node] | dict[str, Entry]
    plain: bool = False

    def error(self, cause: str) -> InputError:
        return self.file.error(cause, self.line)

    @contextmanager
    def blamed(self, within: str = "") -> Iterator[None]:
        """For errors that know the cause but not the place."""
        try:
            yield
        except InputError as error:
            raise self.error(f"{within}{error}") from None

    @property
    def is_null(self) -> bool:
        return self.plain and self.content in _NULLS

    def text(self, what: str) -> str:
        if not isinstance(self.content, str) or not self.content.strip():
            raise self._unexpected(what, "text")
        return self.content

    def name(self, what: str) -> str:
        name = self.text(what)
        if len(name) > NAME_LIMIT:
            raise self.error(f"{what} is longer than the limit of {NAME_LIMIT} characters")
        return name

    def integer(self, what: str) -> int:
        match = isinstance(self.content, str) and _INTEGER.fullmatch(folded(self.content))
        if not match:
            raise self._unexpected(what, "an integer")
        return int(match[0], 0 if match[1] else 10)

    def number(self, what: str) -> int | float | Fraction:
        text = folded(self.content) if isinstance(self.content, str) else ""
        if _INTEGER.fullmatch(text):
            return self.integer(what)
        if match := _FRACTION.fullmatch(text):
            return Fraction(int(match[1]), int(match[2]))
        if not _DECIMAL.fullmatch(text):
            raise self._unexpected(what, "a number such as 2, 0.5 or 1/3")
        return float(text)

    def boolean(self, what: str) -> bool:
        text = self.content.strip().lower() if isinstance(self.content, str) else ""
        if text not in ("true", "false"):
            raise self._unexpected(what, "true or false")
        return text == "true"

    def items(self, what: str) -> list[Node]:
        """The items of a list, of which an empty value has none."""
        if self.is_null:
            return []
        if not isinstance(self.content, list):
            raise self._unexpected(what, "a list")
        return self.content

    def entries(self, what: str) -> dict[str, Entry]:
        """The entries of a mapping whose keys the user chooses. An empty value has none."""
        if self.is_null:
            return {}
        if not isinstance(self.content, dict):
            raise self._unexpected(what, "a mapping")
        return self.content

    def keyed(self, what: str, known: Sequence[str]) -> dict[str, Entry]:
        """The entries, with each of the `known` keys in its own spelling."""
        entries: dict[str, Entry] = {}
        for typed, entry in self.entries(what).items():
            word = typed
            if typed not in known:
                word = {keyword(each): each for each in known}.get(keyword(typed), typed)
            if word in entries:
                first = entries[word].key.line
                raise entry.key.error(f"duplicate key {quoted(typed)}, first on line {first}")
            entries[word] = entry
        return entries

    def fields(
        self, what: str, required: Sequence[str] = (), optional: Sequence[str] = ()
    ) -> dict[str, Node]:
        """The values of a mapping with fixed keys, in any letter case."""
        known = (*required, *optional)
        entries = self.keyed(what, known)
        for word, (key, _) in entries.items():
            if word not in known:
                hint = suggestion(word, known) or f"; the keys are {', '.join(known)}"
                raise key.error(f"unknown key {quoted(word)} in {what}{hint}")
        for word in required:
            if word not in entries:
                raise self.error(f"{what} needs {quoted(word)}")
        return {word: entry.value for word, entry in entries.items()}

    def _unexpected(self, what: str, expected: str) -> InputError:
        if isinstance(self.content, str):
            found = quoted(self.content) if self.content.strip() else "empty"
        else:
            found = "a list" if isinstance(self.content, list) else "a mapping"
        if expected == "a list" and found[1] in "\u2013\u2014\u2022":
            found += "; start each item with a plain hyphen"
        return self.error(f"{what} must be {expected}, but is {found}")
