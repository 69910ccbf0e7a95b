"""A base for frozen dataclasses that every run defines.

The decorator compiles six methods for each class, and for all such classes together that takes
longer than a small search. Here they share their methods.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, dataclass_transform


@dataclass_transform(frozen_default=True, field_specifiers=(dataclasses.field,))
class Frozen:
    """Each subclass is a dataclass, as if it had the decorator with `frozen=True`."""

    field_names: ClassVar[tuple[str, ...]] = ()

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    _compared: ClassVar[tuple[str, ...]] = ()
    _plain_defaults: ClassVar[Mapping[str, Any]] = {}
    _factories: ClassVar[Mapping[str, Callable[[], Any]]] = {}

    def __init_subclass__(cls) -> None:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or a signature is worked out for it
        dataclasses.dataclass(cls, init=False, repr=False, eq=False)
        fields, missing = dataclasses.fields(cls), dataclasses.MISSING
        cls.field_names = tuple(field.name for field in fields)
        cls._compared = tuple(field.name for field in fields if field.compare)
        cls._plain_defaults = {f.name: f.default for f in fields if f.default is not missing}
        cls._factories = {f.name: f.default_factory for f in fields if callable(f.default_factory)}

    def __init__(self, /, *values: Any, **fields: Any) -> None:
        if values:
            fields = dict(
                **dict(zip(self.field_names[: len(values)], values, strict=True)), **fields
            )
        for name, factory in self._factories.items():
            if name not in fields:
                fields[name] = factory()
        self._fill({**self._plain_defaults, **fields})
        self.__post_init__()

    def __post_init__(self) -> None:
        """May raise an error if the fields make no sense together."""

    def _fill(self, fields: Mapping[str, Any]) -> None:
        if wrong := fields.keys() ^ self.field_names:
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {sorted(wrong)}")
        self.__dict__.update(fields)

    def __setattr__(self, name: str, value: object) -> None:
        raise dataclasses.FrozenInstanceError(f"cannot assign to field {name!r}")

    def __eq__(self, other: Any) -> bool:
        return self._key() == other._key() if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(value for value in self._key() if not isinstance(value, dict)))

    def __repr__(self) -> str:
        shown = (field.name for field in dataclasses.fields(self) if field.repr)
        return f"{type(self).__name__}({', '.join(f'{n}={getattr(self, n)!r}' for n in shown)})"

    def _key(self) -> tuple[Any, ...]:
        return tuple(map(self.__dict__.__getitem__, self._compared))
