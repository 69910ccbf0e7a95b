"""A result's `solution`: a list with one row for each operation."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from accord.core.errors import InputError
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.wording import quoted

Layout = Literal["native", "shop", "project"]
Key = tuple[int | str, ...]

KEY_FIELDS: Mapping[Layout, tuple[str, ...]] = {
    "native": ("job", "op"),
    "shop": ("job", "op"),
    "project": ("activity",),
}


DETAILS = ("setups", "pauses", "lags", "due", "late")


class Row(NamedTuple):
    """A project's rows name no `resources`. Only a native row with a choice has a `mode`.

    `details` are those of its `DETAILS` that it has. They follow from the times and the problem.
    """

    start: int
    end: int
    resources: tuple[str, ...] | None
    mode: int | None
    is_left_out: bool = False
    details: Mapping[str, object] = {}


NOT_DONE = Row(0, 0, (), None, is_left_out=True)


def machine_name(number: int) -> str:
    return f"m{number}"


def written(layout: Layout, key: Key, row: Row) -> dict[str, object]:
    fields: dict[str, object] = dict(zip(KEY_FIELDS[layout], key, strict=True))
    if row.is_left_out:
        return fields | {"left_out": True}
    if layout == "shop" and row.resources:
        fields["machine"] = int(row.resources[0].removeprefix("m"))
    elif layout == "native":
        fields["resources"] = list(row.resources or ())
        if row.mode is not None:
            fields["mode"] = row.mode
    return fields | {"start": row.start, "end": row.end}


def read_rows(layout: Layout, solution: object) -> dict[Key, Row]:
    """Raises `InputError` for any JSON that is not a solution of this layout."""
    if not isinstance(solution, list):
        raise InputError(f"the solution is not a list but {quoted(solution)}")
    rows = {}
    for number, fields in enumerate(solution, 1):
        try:
            key, row = _read(layout, fields)
            if key in rows:
                raise InputError("repeats an earlier row's operation")
        except InputError as error:
            raise InputError(f"row {number} of the solution {error}") from None
        rows[key] = row
    return rows


def _read(layout: Layout, fields: object) -> tuple[Key, Row]:
    if not isinstance(fields, dict):
        raise InputError(f"is not a mapping but {quoted(fields)}")

    def typed(name: str, kind: type) -> Any:
        if name not in fields:
            raise InputError(f"lacks {quoted(name)}")
        if type(fields[name]) is not kind:
            expected = {int: "an integer", str: "text", list: "a list", bool: "true or false"}[kind]
            raise InputError(f"has {quoted(fields[name])} for {quoted(name)}, not {expected}")
        if kind is int and abs(fields[name]) > INTEGER_LIMIT:
            cause = f"which is beyond ±{INTEGER_LIMIT:,}"
            raise InputError(f"has {quoted(fields[name])} for {quoted(name)}, {cause}")
        return fields[name]

    key = tuple(typed(name, str if layout == "native" else int) for name in KEY_FIELDS[layout])
    if layout == "native" and "left_out" in fields and typed("left_out", bool):
        for name in (name for name in ("start", "end", "mode", *DETAILS) if name in fields):
            raise InputError(f"is left out, but has {quoted(name)}")
        return key, NOT_DONE
    resources: tuple[str, ...] | None = None
    if layout == "shop":
        resources = (machine_name(typed("machine", int)),)
    elif layout == "native":
        resources = tuple(typed("resources", list))
        if not all(isinstance(name, str) for name in resources):
            raise InputError(f"has {quoted(list(resources))} for 'resources', not names")
    mode = typed("mode", int) if layout == "native" and "mode" in fields else None
    details = {name: fields[name] for name in DETAILS if name in fields}
    return key, Row(typed("start", int), typed("end", int), resources, mode, details=details)
