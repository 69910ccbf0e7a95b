"""The JSON Schema of the native files, for editors, and the pieces that kinds build theirs from.

Only the readers decide what is valid. Each `about` is what an editor shows beside a key.

A keyword binds only values of its own type, so alternatives are merged into one schema. Editors
then name the key at fault, where of an `anyOf` they could only say that nothing fits.
"""

from collections.abc import Mapping, Sequence
from typing import Any

Schema = dict[str, Any]


def whole_schema(kinds: Mapping[str, Schema]) -> Schema:
    """What `accord schema` prints, given each kind's own keys and any `definitions` they need."""
    header = {
        "kind": word("What kind of problem this is.", *kinds),
        "version": {"description": "Of the file's format.", "const": 1},
        "$schema": text("Where an editor finds this schema. Accord ignores it."),
    }
    files, patches, definitions = {}, {}, Schema()
    for kind, schema in kinds.items():
        keys = {**header, **schema["properties"], "events": _events(kind)}
        files[kind] = schema | {"properties": keys}
        definitions |= files[kind].pop("definitions", {})
        patches[f"{kind}-patch"] = _patch(schema)
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Accord problem, version 1",
        "type": "object",
        "required": ["kind"],
        "properties": header,
        "allOf": [
            {
                "if": {"required": ["kind"], "properties": {"kind": {"const": kind}}},
                "then": {"$ref": f"#/definitions/{kind}"},
            }
            for kind in kinds
        ],
        "definitions": files | patches | definitions,
    }


def text(about: str = "") -> Schema:
    """Readers take a scalar as it is spelled, so `007` and `true` are text too."""
    return _described(about, type=["string", "number", "boolean"])


def integer(about: str = "", least: int = 0) -> Schema:
    return _described(about, type=["integer"], minimum=least)


def number(about: str) -> Schema:
    return _described(about, type=["number", "string"], pattern=r"^[-+]?[0-9]+\s*/\s*[0-9]+$")


def flag(about: str) -> Schema:
    return _described(about, type=["boolean"])


def word(about: str, *words: str) -> Schema:
    return _described(about, type=["string"], enum=list(words))


def listed(about: str, item: Schema) -> Schema:
    return _described(about, type=["array", "null"], items=item)


def several(about: str, item: Schema | None = None) -> Schema:
    """A list, or one scalar that stands for it."""
    return either(about, text(), listed("", item or text()))


def named(about: str, value: Schema) -> Schema:
    """A mapping whose keys the user chooses."""
    return _described(about, type=["object", "null"], additionalProperties=value)


def parties(each: str, entry: Schema) -> Schema:
    """Entries by name or, in an inviter's file, just the names."""
    about = f"{each}, by name. For `accord invite`, a list of names will do."
    return either(about, named("", entry), listed("", text()))


def keyed(about: str, keys: Mapping[str, Schema], required: Sequence[str] = ()) -> Schema:
    """A mapping with fixed keys."""
    shape = (
        {"type": ["object"], "required": list(required)}
        if required
        else {"type": ["object", "null"]}
    )
    return _described(about, **shape, properties=dict(keys), additionalProperties=False)


def either(about: str, *forms: Schema) -> Schema:
    """Any of the forms, whose types must differ."""
    merged = {keyword: value for form in forms for keyword, value in form.items()}
    types = list(dict.fromkeys(each for form in forms for each in form["type"]))
    return merged | _described(about, type=types)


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


def _patch(schema: Schema) -> Schema:
    """For an event: the same keys, none required, and a list's items also by their names."""
    loose = {key: value for key, value in schema.items() if key == "description"}
    if "items" in schema:
        loose["items"] = _patch(schema["items"])
        if "name" in schema["items"].get("properties", ()):
            loose["additionalProperties"] = loose["items"]
    if "properties" in schema:
        keys = {key: _patch(value) for key, value in schema["properties"].items()}
        loose |= {"properties": keys, "additionalProperties": False}
    elif "additionalProperties" in schema:
        loose["additionalProperties"] = _patch(schema["additionalProperties"])
    return loose


def _described(about: str, **keywords: Any) -> Schema:
    return {"description": about, **keywords} if about else keywords
