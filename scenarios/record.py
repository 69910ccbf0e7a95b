"""Records: immutable data that travels between processes, and may be stored as JSON.

pydantic checks a record when it is read from JSON, and writes it. It takes longer to import than a
small problem takes to solve, so a run that stores nothing does not import it.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypeVar, dataclass_transform

from accord.core.errors import InputError
from accord.core.frozen import Frozen
from accord.core.wording import printable

if TYPE_CHECKING:
    from pydantic import GetCoreSchemaHandler, TypeAdapter

T = TypeVar("T")

_ADAPTERS: dict[object, TypeAdapter[Any]] = {}

# pydantic's own words for these faults are about Python's calls and classes.
_FAULTS = {
    "unexpected_keyword_argument": "Extra inputs are not permitted",
    "dataclass_type": "Input should be a valid dictionary",
}


@dataclass_transform(
    kw_only_default=True, frozen_default=True, field_specifiers=(dataclasses.field,)
)
class Record(Frozen):
    """Its fields are given by keyword. A `ValueError` in `__post_init__` refuses stored data."""

    defaults: ClassVar[Mapping[str, Any]] = {}

    stored_only_if_set: ClassVar[Collection[str]] = ()
    """Fields that are stored only where they differ from their defaults.

    An agent that is older than such a field can read the record unless the field matters.
    """
    never_stored: ClassVar[Collection[str]] = ()

    __pydantic_config__: ClassVar[Any] = {"extra": "forbid"}

    def __init_subclass__(cls) -> None:
        for name, annotation in cls.__annotations__.items():
            default = vars(cls).get(name)
            if isinstance(default, dict | list) and "ClassVar" not in str(annotation):
                setattr(cls, name, dataclasses.field(default_factory=default.copy))
        super().__init_subclass__()
        cls.defaults = {**cls._plain_defaults, **{n: new() for n, new in cls._factories.items()}}

    def to_fields(self) -> dict[str, Any]:
        return {name: self.__dict__[name] for name in self.field_names}

    def amended(self, **changes: object) -> Self:
        """A copy with other values in some fields."""
        copy = object.__new__(type(self))
        copy._fill(self.to_fields() | changes)
        return copy

    @classmethod
    def from_data(cls, data: object) -> Self:
        """Raises `InputError` with the place and the cause of the first fault."""
        return checked(cls, data)

    def to_data(self) -> dict[str, Any]:
        data: dict[str, Any] = _adapter(type(self)).dump_python(self, mode="json")
        return data

    def to_json(self, indent: int | None = None) -> str:
        return _adapter(type(self)).dump_json(self, indent=indent).decode()

    def _stored(self, serialize: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        data = serialize(self)
        unset = (n for n in self.stored_only_if_set if getattr(self, n) == self.defaults[n])
        left_out = {*self.never_stored, *unset}
        return {name: value for name, value in data.items() if name not in left_out}

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> Any:
        schema = handler(source)
        if cls.stored_only_if_set or cls.never_stored:
            own: Any = handler.resolve_ref_schema(schema)
            own["serialization"] = {"type": "function-wrap", "function": cls._stored}
        return schema


class CompactRecord(Record):
    """Stored without the fields that have their defaults."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.stored_only_if_set = tuple(cls.defaults)


class Limits:
    """Annotates a type with the range, length or pattern that a stored value must keep to.

    The keywords are those of pydantic's core schemas, such as `ge`, `min_length` and `pattern`.
    """

    def __init__(self, **limits: object) -> None:
        self._limits = limits

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return {**handler(source), **self._limits}


class CheckedBy:
    """Annotates a type with a function that returns a stored value, or raises `ValueError`."""

    def __init__(self, check: Callable[[Any], Any]) -> None:
        self._check = check

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_after_validator_function(self._check, handler(source))


class _Json:
    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        import pydantic

        return handler.generate_schema(pydantic.JsonValue)


JsonValue = Annotated[Any, _Json()]
NonNegativeInt = Annotated[int, Limits(ge=0)]
PositiveInt = Annotated[int, Limits(gt=0)]
AwareDatetime = Annotated[datetime, Limits(tz_constraint="aware")]


def checked(shape: type[T], data: object) -> T:
    """The JSON data as a value of this type. Raises `InputError` at the first fault."""
    from pydantic import ValidationError

    try:
        value: T = _adapter(shape).validate_python(data)
    except ValidationError as error:
        first = error.errors()[0]
        place, cause = ".".join(map(str, first["loc"])), _FAULTS.get(first["type"], first["msg"])
        raise InputError(printable(f"{place}: {cause}")) from None
    return value


def _adapter(shape: Any) -> TypeAdapter[Any]:
    if shape not in _ADAPTERS:
        from pydantic import TypeAdapter

        _ADAPTERS[shape] = TypeAdapter(shape)
    return _ADAPTERS[shape]
