"""Reads a party's `calendar`. No message quotes an address, since it may be a secret link."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.meetings.problem import FETCH_SECONDS_LIMIT, VARIABLE, Remote
from accord.scenarios.kinds.meetings.reader import notation
from accord.scenarios.kinds.meetings.sources.addresses import checked_address, may_be_link
from accord.scenarios.reading.node import Node
from accord.scenarios.reading.spelling import is_address

_ADDRESSES = ("link", "link_env", "link_file", "caldav")
_PASSWORDS = ("password_env", "password_file")
_KEYS = Remote.field_names


def calendars(node: Node) -> dict[str, Any]:
    """The fields `calendars` and `remotes` of a party. Nothing is opened or fetched."""
    paths, remotes = [], []
    # An empty value is more likely a path forgotten than a wish to be always free.
    for item in notation.several(node) or [node]:
        if isinstance(item.content, dict):
            remotes.append(_remote(item))
        elif is_address(item.text("the calendar")):
            remotes.append(Remote(link=_address(item)))
        else:
            paths.append(_path(item, "the calendar", "a file or a folder"))
    return {"calendars": tuple(paths), "remotes": tuple(remotes)}


def _remote(node: Node) -> Remote:
    entries = node.keyed("a calendar", (*_KEYS, "password"))
    for word, (key, _) in entries.items():
        if word == "password":
            raise key.error(
                "a password must not stand here; give 'password_env' or 'password_file'"
            )
        if word not in _KEYS:  # It may be the rest of a link that has a comma.
            hint = suggestion(word, _KEYS) or f"; the keys are {', '.join(_KEYS)}"
            raise key.error(f"a calendar has an unknown key{hint}")
    fields = {word: entry.value for word, entry in entries.items()}
    _require_whole(node, fields)
    return Remote(**{word: _value(word, value) for word, value in fields.items()})


def _require_whole(node: Node, fields: Mapping[str, Node]) -> None:
    if len(fields.keys() & _ADDRESSES) != 1:
        raise node.error(f"a calendar needs exactly one of {', '.join(_ADDRESSES)}")
    if len(fields.keys() & _PASSWORDS) != ("username" in fields):
        raise node.error("a login needs 'username', and either 'password_env' or 'password_file'")
    if "write_to" in fields and "caldav" not in fields:
        raise fields["write_to"].error("'write_to' needs 'caldav', since a link can only be read")


def _value(word: str, node: Node) -> Any:
    if word in ("link", "caldav"):
        return _address(node)
    if word == "timeout":
        return notation.bounded(node, "the timeout in seconds", FETCH_SECONDS_LIMIT)
    if word.endswith("_file"):
        return _path(node, word, "a file")
    text = node.name(word).strip()
    if word.endswith("_env") and not re.fullmatch(VARIABLE, text):
        raise node.error(f"{word} must be the name of an environment variable, such as TEAM_SECRET")
    return text


def _address(node: Node) -> str:
    text = node.text("the address")
    with node.blamed():
        return checked_address(text)


def _path(node: Node, what: str, wanted: str) -> str:
    text = node.text(what).strip()
    path = Path(node.file.name).absolute().parent / text
    if os.path.isfile(path) or ("folder" in wanted and os.path.isdir(path)):  # noqa: PTH112, PTH113
        return str(path)
    # What stands there may be a password or a link.
    is_secret = what in ("password_file", "link_file") or may_be_link(text)
    shown = "" if is_secret else f" {quoted(node.content)}"
    raise node.error(f"{what}{shown} is not {wanted}; paths start at this file")
