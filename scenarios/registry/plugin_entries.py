"""Adds what plugins list in `KINDS` and `FORMATS` to the table.

Each entry is tried out at once, so that a mistake in it ends in a message, and not in a traceback
in the middle of some command.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import fields

from accord.core import plugins
from accord.core.errors import InputError
from accord.core.wording import printable, quoted
from accord.scenarios.formats import Folder, Format
from accord.scenarios.generating import Generator
from accord.scenarios.kinds import Attachment, Kind, Stored
from accord.scenarios.reading.schema import whole_schema
from accord.scenarios.record import Record
from accord.scenarios.scenario import AgentInput, Options, PublicView

_NAME = re.compile("[a-z][a-z0-9_-]*")
_RESERVED_SIZES = {"seed", "out", "force", "help", "kind", "command", "began"}
"""`accord generate` has these options and arguments already."""


def with_plugin_entries(built_in: Sequence[Kind | Format]) -> Sequence[Kind | Format]:
    entries = list(built_in)
    taken = {name for entry in built_in for name in _names(entry)}
    for table, expected in (("KINDS", Kind), ("FORMATS", Format)):
        for entry in _listed(table, expected):
            try:
                _check(entry)
                for name in _names(entry):
                    _require(name not in taken, f"there is already {name}")
                    taken.add(name)
            except Exception as error:  # The plugin's own functions may raise anything.
                kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
                raise _error(f"{quoted(entry.name)} in {table}: {kind}{error}") from error
            entries.append(entry)
    return entries


def _listed(table: str, expected: type[Kind] | type[Format]) -> list[Kind | Format]:
    wanted = f"{table} must be a list of {expected.__module__}.{expected.__name__}"
    entries = plugins.listed(table)
    for entry in entries:
        if not isinstance(entry, expected):
            raise _error(f"{wanted}, but has {quoted(entry)}")
    return entries


def _names(entry: Kind | Format) -> Iterator[str]:
    """Each name that the entry takes, with the namespace in which it must be the only one."""
    if isinstance(entry, Kind):
        yield f"a kind called {quoted(entry.name)}"
        yield from (f"an agent input of kind {quoted(each.kind)}" for each in entry.agent_inputs)
        yield f"a public view of kind {quoted(entry.public_view.kind)}"
    if entry.read:
        yield f"a format called {quoted(entry.name)}"
    yield from (f"a generator called {quoted(each.name)}" for each in entry.generators())


def _check(entry: Kind | Format) -> None:
    _require_name(entry.name)
    known = {field.name for field in fields(Options)}
    for option in entry.options:
        _require(option in known, f"there is no option {quoted(option)}")
    for generator in entry.generators():
        _check_generator(generator)
    if isinstance(entry, Kind):
        _check_kind(entry)
    else:
        _check_format(entry)


def _check_kind(kind: Kind) -> None:
    for stored in kind.agent_inputs:
        _check_stored(stored, AgentInput)
    _check_stored(kind.public_view, PublicView)
    _require(isinstance(kind.attachment, Attachment | None), "attachment must be an Attachment")
    if kind.read is not None:
        _require(callable(kind.read), "read must be a function")
        schema = kind.schema() if kind.schema else {}
        _require("properties" in schema, "a kind with a reader needs a schema of its keys")
        json.dumps(whole_schema({kind.name: schema}))


def _check_stored(stored: Stored, base: type[Record]) -> None:
    _require(isinstance(stored, Stored), f"{quoted(stored)} is not a Stored")
    _require(
        not isinstance(stored.load_class, type), "Stored takes a function that returns a class"
    )
    record = stored.load_class()
    _require(issubclass(record, base), f"{record.__name__} must derive from {base.__name__}")
    _require(
        record.defaults.get("kind") == stored.kind,
        f"{record.__name__} needs a field 'kind' whose default is {quoted(stored.kind)}",
    )


def _check_format(entry: Format) -> None:
    _require(callable(entry.read), "read must be a function")
    _require(isinstance(entry.folder, Folder | None), "folder must be a Folder")
    _require(all(map(str.islower, entry.keys)), "keys must be in lower case")
    re.compile(entry.opening or "")
    re.compile(f"(?:{entry.signature or ''})")  # It is used inside a larger expression.


def _check_generator(generator: Generator) -> None:
    _require(isinstance(generator, Generator), f"{quoted(generator)} is not a Generator")
    _require_name(generator.name)
    for size, default in generator.sizes.items():
        _require(size not in _RESERVED_SIZES, f"a generator's size cannot be called {quoted(size)}")
        _require(type(default) is int, f"the default of {quoted(size)} must be an integer")


def _require_name(name: object) -> None:
    is_valid = isinstance(name, str) and _NAME.fullmatch(name)
    _require(is_valid, f"{quoted(name)} must be one word in lower case")


def _require(condition: object, cause: str) -> None:
    if not condition:
        raise InputError(cause)


def _error(cause: str) -> InputError:
    return InputError(printable(f"{plugins.VARIABLE}: {cause}"))
