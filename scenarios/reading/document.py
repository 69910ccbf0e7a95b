"""YAML and JSON to nodes. Only the parser's events are used, so no tag constructs anything."""

from __future__ import annotations

import json
import re
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

import yaml

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.reading.node import Entry, Node
from accord.scenarios.reading.spelling import composed, keyword, spaced
from accord.scenarios.reading.text import TextFile

NESTING_LIMIT = 50
VALUE_LIMIT = 1_000_000
"""Values with all aliases expanded, where long text counts once per 100 characters."""

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_HARMLESS_TAGS = (None, "!", *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "seq", "map")))
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")
_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[][{}\n]|[^][{}\s,:"]+')
_OPENING = "\u2018\u201a\u201c\u201e"
_DOUBLE = "\u201c\u201d\u201e"
_IN_CURLY_QUOTES = re.compile(
    f"[{_DOUBLE}]([^{_DOUBLE}]*)[{_DOUBLE}]|[\u2018\u201a]([^\u2018]*)[\u2018\u2019]"
)

Events = Iterator[tuple[int, Any]]
"""PyYAML's events, each with its line."""


class JsonFile(TextFile):
    """Its numbers are JSON's, of which YAML 1.1 would take some for text."""


class Documents(NamedTuple):
    """A parsed file, whose format may still be open. No root is empty.

    Only the format knows where a key may repeat. Until it has said so, a mapping keeps every entry,
    and `repeats` has the error for it.
    """

    file: TextFile
    roots: list[Node]
    repeats: dict[Node, InputError]

    def has_key(self, *words: str) -> bool:
        """At the top level, and in any letter case."""
        mappings = (root.content for root in self.roots if isinstance(root.content, dict))
        return any(keyword(key) in words for mapping in mappings for key in mapping)

    def require_distinct_keys(self, exempt: Container[Node] = ()) -> None:
        for mapping, error in self.repeats.items():
            if mapping not in exempt:
                raise error

    def only_root(self) -> Node:
        self.require_distinct_keys()
        if not self.roots:
            raise self.file.error("the file is empty")
        if len(self.roots) > 1:
            raise self.roots[1].error("a second document starts here, but a file holds one problem")
        return self.roots[0]


def read_documents(file: TextFile) -> Documents:
    text = spaced(file.text)
    file = JsonFile(file.name, text) if _is_json(text) else TextFile(file.name, text)
    events = _json_events(file) if isinstance(file, JsonFile) else _yaml_events(file)
    composer = _Composer(file, events)
    roots = [
        composer.compose(line, event, depth=0)
        for line, event in events
        if isinstance(event, yaml.NodeEvent)
    ]
    return Documents(file, [root for root in roots if not root.is_null], composer.repeats)


def _is_json(text: str) -> bool:
    try:
        json.loads(text, parse_int=str)
    except (ValueError, RecursionError):
        return False
    return True


def _json_events(file: TextFile) -> Events:
    """PyYAML would refuse some valid JSON: tabs, long keys, and escaped emoji."""
    line = 1
    for match in _JSON_TOKEN.finditer(file.text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token == "{":
            yield line, yaml.MappingStartEvent(None, None, True)
        elif token == "[":
            yield line, yaml.SequenceStartEvent(None, None, True)
        elif token in ("}", "]"):
            yield line, yaml.CollectionEndEvent()
        elif token.startswith('"'):
            text = json.loads(token) if "\\" in token else token[1:-1]
            if not text.isascii() and re.search("[\ud800-\udfff]", text):
                raise file.error(f"{quoted(text)} holds half a Unicode character", line)
            yield line, yaml.ScalarEvent(None, None, (False, True), text, style='"')
        else:
            yield line, yaml.ScalarEvent(None, None, (True, False), token)


def _yaml_events(file: TextFile) -> Events:
    if found := _UNPRINTABLE.search(file.text):
        line = file.text.count("\n", 0, found.start()) + 1
        raise file.error(f"control character U+{ord(found[0]):04X} is not allowed", line)
    events: Iterator[Any] = yaml.parse(file.text, _PARSER)
    line = 1
    try:
        for event in events:
            line = event.start_mark.line + 1
            yield line, event
    except (ValueError, OverflowError):  # from the pure-Python parser
        raise file.error("broken YAML: a number or an escape is out of range", line) from None
    except yaml.MarkedYAMLError as error:
        lines = file.text.rstrip().split("\n")
        line = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(lines))
        language = "JSON" if file.name.lower().endswith(".json") else "YAML"
        cause = f"broken {language}: {error.problem}"
        if error.context and error.context_mark:
            cause += f" {error.context} from line {min(error.context_mark.line + 1, line)}"
        nearby = "\n".join(lines[max(line - 2, 0) : line])
        if re.search(f"[{_OPENING}]", nearby):
            cause += "; there are typographic quotes here, so use straight ones"
        elif "\xa0" in nearby:
            cause += "; there is a no-break space (U+00A0) on this line or the one before"
        elif re.search(r"(?m)^\s*//", file.text if language == "JSON" else nearby):
            cause += "; // does not start a comment"
        elif language == "YAML" and re.match(r" *\t", lines[line - 1]):
            cause += "; indent with spaces, not tabs"
        elif language == "YAML" and re.search(r"\] *(\[|==|!=|<|>)| in \[", lines[line - 1]):
            cause += "; put an expression that has brackets in quotes"
        raise file.error(cause, line) from None


class _Composer:
    """An alias shares its anchor's node, but counts as a copy because readers walk it again."""

    def __init__(self, file: TextFile, events: Events) -> None:
        self.repeats: dict[Node, InputError] = {}
        self._events = events
        self._file = file
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._values = 0

    def compose(self, line: int, event: Any, depth: int) -> Node:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._file.error(f"alias *{event.anchor} follows no complete anchor", line)
            node, size = self._anchors[event.anchor]
            self._count(size, line)
            return node
        if event.tag not in _HARMLESS_TAGS:
            tag = event.tag.replace("tag:yaml.org,2002:", "!!")
            raise self._file.error(f"YAML tags such as {quoted(tag)} are not supported", line)
        before = self._values
        if isinstance(event, yaml.ScalarEvent):
            self._count(1 + len(event.value) // 100, line)
            node = self._scalar(line, composed(event.value), not event.style and not event.tag)
        else:
            self._count(1, line)
            items = self._items(line, depth + 1)
            is_list = isinstance(event, yaml.SequenceStartEvent)
            node = Node(self._file, line, items) if is_list else self._mapping(line, items)
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _scalar(self, line: int, text: str, plain: bool) -> Node:
        """Typographic quotes around a value are quotes, though they shield no comma or `#`."""
        if plain and (match := _IN_CURLY_QUOTES.fullmatch(text)):
            return Node(self._file, line, match[1] or match[2] or "")
        if plain and text.startswith(tuple(_OPENING)) and not _IN_CURLY_QUOTES.match(text):
            cause = f"the typographic quote in {quoted(text)} is not closed; use straight quotes"
            raise self._file.error(cause, line)
        return Node(self._file, line, text, plain)

    def _items(self, start: int, depth: int) -> list[Node]:
        if depth > NESTING_LIMIT:
            raise self._file.error(f"nested deeper than the limit of {NESTING_LIMIT}", start)
        items = []
        for line, event in self._events:
            is_bare = type(event) is yaml.ScalarEvent and not (event.tag or event.anchor)
            if is_bare and (text := event.value).isascii():  # as nearly all values are
                self._count(1 + len(text) // 100, line)
                items.append(Node(self._file, line, text, not event.style))
            elif isinstance(event, yaml.CollectionEndEvent):
                break
            else:
                items.append(self.compose(line, event, depth))
        return items

    def _mapping(self, line: int, items: list[Node]) -> Node:
        entries: dict[str, Entry] = {}
        node = Node(self._file, line, entries)
        for key, value in zip(items[::2], items[1::2], strict=True):
            if (word := key.text("a key")) in entries:
                cause = f"duplicate key {quoted(word)}, first on line {entries[word].key.line}"
                self.repeats.setdefault(node, key.error(cause))
                word = f"{word}\0{len(entries)}"
            entries[word] = Entry(key, value)
        if "<<" in entries and entries["<<"].key.plain:
            merged = entries.pop("<<").value
            for source in merged.content if isinstance(merged.content, list) else [merged]:
                for word, entry in source.entries("what << merges").items():
                    entries.setdefault(word, entry)
        return node

    def _count(self, values: int, line: int) -> None:
        self._values += values
        if self._values > VALUE_LIMIT:
            cause = f"more values than the limit of {VALUE_LIMIT:,}, with aliases expanded"
            raise self._file.error(cause, line)
