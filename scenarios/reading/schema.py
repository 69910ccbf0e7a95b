"""The pieces of a schema. Each `about` is what an editor shows beside a key.

A keyword binds only values of its own type, so alternatives are merged into one schema. Editors
then name the key at fault, where of an `anyOf` they could only say that nothing fits.
"""

from collections.abc import Mapping, Sequence
from typing import Any

Schema = dict[str, Any]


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


def keyed(about: str, keys: Mapping[str, Schema], required: Sequence[str] = ()) -> Schema:
    """A mapping with fixed keys."""
    shape = (
        {"type": ["object"], "required": list(required)}
        if required
        else {"type": ["object", "null"]}
    )
    return _described(about, **shape, properties=dict(keys), additionalProperties=False)


def either(about: str, *forms: Schema) -> Schema:
    """Of forms whose types differ."""
    merged = {keyword: value for form in forms for keyword, value in form.items()}
    types = list(dict.fromkeys(each for form in forms for each in form["type"]))
    return merged | _described(about, type=types)


def patch(schema: Schema) -> Schema:
    """For an event: the same keys, none required, and a list's items also by their names."""
    loose = {key: value for key, value in schema.items() if key == "description"}
    if "items" in schema:
        loose["items"] = patch(schema["items"])
        if "name" in schema["items"].get("properties", ()):
            loose["additionalProperties"] = loose["items"]
    if "properties" in schema:
        keys = {key: patch(value) for key, value in schema["properties"].items()}
        loose |= {"properties": keys, "additionalProperties": False}
    elif "additionalProperties" in schema:
        loose["additionalProperties"] = patch(schema["additionalProperties"])
    return loose


def _described(about: str, **keywords: Any) -> Schema:
    return {"description": about, **keywords} if about else keywords
