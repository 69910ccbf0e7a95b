"""A document as YAML or JSON text, laid out as a person would write it."""

import json
from collections.abc import Mapping
from typing import Any

import yaml

_TAG = "tag:yaml.org,2002:"
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_RESOLVER: Any = yaml.resolver.Resolver()


class Quoted(str):
    """A symbol. Unless it is a plain word it gets quotes, lest `1e3` or `9-5` pass for numbers."""


def as_json(document: Mapping[str, object]) -> str:
    return json.dumps(document, indent=1) + "\n"


def as_yaml(document: Mapping[str, object]) -> str:
    text: str = yaml.serialize(_node(document, ""), Dumper=_DUMPER, allow_unicode=True, width=2**30)
    return text


def _node(data: object, key: str) -> yaml.Node:
    """A collection takes one line if it has only scalars, or is a declaration."""
    if isinstance(data, Mapping):
        pairs = [(_node(word, ""), _node(value, word)) for word, value in data.items()]
        is_short = "values" in data or "least" in data
        return yaml.MappingNode(f"{_TAG}map", pairs, flow_style=is_short and key != "variables")
    if isinstance(data, list):
        items = [_node(each, "") for each in data]
        is_row = key != "constraints" and not any(isinstance(each, list) for each in data)
        return yaml.SequenceNode(f"{_TAG}seq", items, flow_style=is_row)
    if not isinstance(data, str):
        text = json.dumps(data)
        return yaml.ScalarNode(_RESOLVER.resolve(yaml.ScalarNode, text, (True, False)), text)
    is_plain = (
        data.isalpha() if isinstance(data, Quoted) else data.isprintable() and data[0].isascii()
    )
    is_plain = is_plain and data.lower() not in ("true", "false", "null")
    return yaml.ScalarNode(f"{_TAG}str", str(data), style=None if is_plain else '"')
