"""A JSON Schema of the native files, for editors. Only the readers decide what is valid."""

from accord.scenarios.schema import constraints, flexible_plan, meetings, robots, schedule
from accord.scenarios.reading.schema import (
    Schema,
    either,
    keyed,
    listed,
    named,
    patch,
    several,
    text,
    word,
)

_FILES = {
    "meetings": meetings.FILE,
    "constraints": constraints.FILE,
    "schedule": schedule.FILE,
    "robots": robots.FILE,
    "flexible-plan": flexible_plan.FILE,
}
_HEADER = {
    "kind": word("What kind of problem this is.", *_FILES),
    "version": {"description": "Of the file's format.", "const": 1},
    "$schema": text("Where an editor finds this schema. Accord ignores it."),
}


def _events(kind: str) -> Schema:
    changes = {
        "remove": "What goes: keys, or a list's items by value or by name.",
        "set": "Values and lists to replace, in the file's own shape.",
        "add": "Mappings to merge and lists to extend, in the file's own shape.",
    }
    shape = {"allOf": [{"$ref": f"#/definitions/{kind}-patch"}]}
    pins = "Variables that keep their last value, or a mapping of variables to values."
    event = {
        "name": text("What the results call this event."),
        **{key: {"description": about, **shape} for key, about in changes.items()},
        "pin": either(pins, several(""), named("", {})),
        "unpin": several("Variables that are free again."),
    }
    return listed("Changes, each to the problem as the one before left it.", keyed("", event))


def _with_header(kind: str, file: Schema) -> Schema:
    return file | {"properties": {**_HEADER, **file["properties"], "events": _events(kind)}}


SCHEMA: Schema = {
    "$schema": "http://json-schema.org/draft-07/schema#",
    "title": "Accord problem, version 1",
    "type": "object",
    "required": ["kind"],
    "properties": _HEADER,
    "allOf": [
        {
            "if": {"required": ["kind"], "properties": {"kind": {"const": kind}}},
            "then": {"$ref": f"#/definitions/{kind}"},
        }
        for kind in _FILES
    ],
    "definitions": {
        **{kind: _with_header(kind, file) for kind, file in _FILES.items()},
        **{f"{kind}-patch": patch(file) for kind, file in _FILES.items()},
        **schedule.DEFINITIONS,
    },
}
