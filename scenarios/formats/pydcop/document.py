"""pyDCOP's YAML: cost keys may repeat, a problem may span files, and scalars follow YAML 1.1."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import yaml

from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.dcop.problem import Value
from accord.scenarios.reading.document import Documents, JsonFile
from accord.scenarios.reading.node import Node
from accord.scenarios.reading.spelling import keyword

_RESOLVER: Any = yaml.resolver.Resolver()
_WITH_EXPONENT = re.compile(r"-?[0-9.]+[eE][-+]?[0-9]+")


def sections(files: Sequence[Documents], known: Sequence[str]) -> dict[str, Node]:
    """The top-level values of all the files. No file may replace another's."""
    found: dict[str, Node] = {}
    for file in files:
        constraints = _under(_under(file.roots, "constraints"))
        file.require_distinct_keys(exempt=set(_under(constraints, "values")))
        for root in file.roots:
            for word, node in root.fields("the file", optional=known).items():
                if (first := found.setdefault(word, node)) is not node:
                    raise node.error(f"{quoted(word)} was already given in {first.file.name}")
    return found


def _under(nodes: Sequence[Node], key: str | None = None) -> list[Node]:
    """The values of this key, or of any, in those of the nodes that are mappings."""
    return [
        entry.value
        for node in nodes
        if isinstance(node.content, dict)
        for word, entry in node.content.items()
        if key in (None, keyword(word))
    ]


def open_fields(node: Node, what: str, required: str, optional: Sequence[str]) -> dict[str, Node]:
    """Like `Node.fields` where pyDCOP allows keys of the user's own, unless they look misspelt."""
    known = (required, *optional)
    entries = node.keyed(what, known)
    own = [word for word in entries if word not in known]
    for word in own:
        hint = suggestion(word, [key for key in known if key not in entries])
        if hint:
            raise entries[word].key.error(f"unknown key {quoted(word)} in {what}{hint}")
    return node.fields(what, (required,), (*optional, *own))


def scalar(node: Node, what: str) -> Value:
    """What pyDCOP would take the scalar for. Dates and nulls stay text."""
    text = node.content if node.content == "" and not node.plain else node.text(what)
    assert isinstance(text, str)
    if node.plain and isinstance(node.file, JsonFile) and _WITH_EXPONENT.fullmatch(text):
        return float(text)
    tag = _RESOLVER.resolve(yaml.ScalarNode, text, (node.plain, False))
    if not tag.endswith((":int", ":float", ":bool")):
        return text
    try:
        value: Value = yaml.constructor.SafeConstructor().construct_object(
            yaml.ScalarNode(tag, node.name(what))
        )
    except ValueError:
        raise node.error(f"{what} is {quoted(text)}, which is no number") from None
    return value


def number(node: Node, what: str) -> int | float:
    """It may be in quotes, as any key of JSON is."""
    value = scalar(node, what)
    if isinstance(value, str):
        value = _spelled(value)
    if value != value:
        raise node.error(f"{what} must be a number, but is {quoted(node.content)}")
    return value


def _spelled(text: str) -> int | float:
    with suppress(ValueError):
        return int(text)  # A float would drop the last digits of a long one.
    with suppress(ValueError):
        return float(re.sub(r"(?i)\.(?=inf)", "", text))
    return math.nan
