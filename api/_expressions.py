"""Variables, expressions and arrays of them, as Python objects."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from accord import _phrases as phrases
from accord._operators import NoValueError, Operand, Operators
from accord._phrases import ATOM, Phrase, Sort
from accord.core.errors import InputError
from accord.core.model.variables import is_collection
from accord.core.wording import quoted

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Axis = int | tuple[int, ...] | None

_COMPARING = ("min", "max", "all", "any")  # NumPy's own would ask the items for truth values.


class Expression(Operators["Expression"]):
    """What operators make of variables. `str` gives the text that means the same."""

    __slots__ = ("_phrase",)

    def __init__(self, phrase: Phrase) -> None:
        self._phrase = phrase

    def isin(self, values: Iterable[Operand]) -> Expression:
        """The condition `self in values`."""
        return Compound(_membership(_kept(values), self._phrase))

    def implies(self, other: Operand) -> Expression:
        """The condition that `other` holds if this one does."""
        return self._apply(partial(phrases.logic, "or"), ~self, other)

    def __str__(self) -> str:
        return self._phrase.text()

    def __repr__(self) -> str:
        return f"<Expression {self!s}>"

    def __format__(self, specification: str) -> str:
        """In brackets, so that it keeps its meaning inside an f-string."""
        return format(
            str(self) if self._phrase.precedence == ATOM else f"({self!s})", specification
        )

    def __index__(self) -> NoReturn:
        raise NoValueError(
            f"{quoted(str(self))} is no number before it is solved. To index a list by it, write"
            " `accord.element(items, index)`. For its value in an answer, write `result.value(...)`"
        )

    def _apply(self, write: Callable[..., Phrase], *operands: Operand) -> Expression:
        return applied(write, *operands)  # type: ignore[no-any-return]

    def _evaluated(self, value_of: Callable[[str], object]) -> object:
        return value_of(str(self))


class Compound(Expression):
    """Any but a variable. Were these plain `Expression`s, Python would turn `x + 1 <= y` round."""

    __slots__ = ()


class Variable(Expression):
    """Get one from `Agent.var`, or from an array."""

    __slots__ = ()

    @property
    def name(self) -> str:
        """Its key in a result's `assignment`, such as `x` or `x[2,3]`."""
        return str(self)


class Array(Operators["Array"]):
    """Variables or expressions in any shape. Get one from `Agent.array`.

    It is indexed, sliced and broadcast as NumPy's arrays are, and an index may be a variable.
    """

    __slots__ = ("_items",)

    def __init__(self, items: NDArray[Any]) -> None:
        self._items = items

    @property
    def shape(self) -> tuple[int, ...]:
        return self._items.shape

    @property
    def T(self) -> Array:  # noqa: N802
        return Array(self._items.T)

    @property
    def size(self) -> int:
        return self._items.size

    def reshape(self, *shape: Any) -> Array:
        return Array(self._items.reshape(*shape))

    def flatten(self) -> Array:
        """All items, row by row."""
        return Array(self._items.flatten())

    def sum(self, axis: Axis = None) -> Any:
        """The sum of all items, or an array of the sums along an axis."""
        return reduced(phrases.total, self, axis)

    def min(self, axis: Axis = None) -> Any:
        return reduced(partial(phrases.aggregate, "min"), self, axis)

    def max(self, axis: Axis = None) -> Any:
        return reduced(partial(phrases.aggregate, "max"), self, axis)

    def all(self, axis: Axis = None) -> Any:
        return reduced(partial(phrases.aggregate, "all"), self, axis)

    def any(self, axis: Axis = None) -> Any:
        return reduced(partial(phrases.aggregate, "any"), self, axis)

    def isin(self, values: Iterable[Operand]) -> Array:
        """For each item, the condition `item in values`."""
        return self._apply(partial(_membership, _kept(values)), self)

    def __matmul__(self, other: Operand) -> Any:
        return _product(self, other)

    def __rmatmul__(self, other: Operand) -> Any:
        return _product(other, self)

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Any]:
        return map(_wrapped, self._items)

    def __getitem__(self, index: Operand) -> Any:
        indices = index if isinstance(index, tuple) else (index,)
        if not any(isinstance(each, Operators) for each in indices):
            return _wrapped(self._items[index])
        if any(isinstance(each, Array) for each in indices):
            return _gathered(self, indices)
        if len(indices) > self._items.ndim:
            raise IndexError(f"too many indices for an array of the shape {self.shape}")
        chosen, axis = self._items, len(indices)
        for each in reversed(indices):  # From the last, so that the earlier axes stay in place.
            axis -= 1
            if isinstance(each, Expression):
                pick = partial(phrases.element, index=each._phrase)
                chosen = items_of(reduced(pick, chosen, axis))
            elif isinstance(each, slice) or (hasattr(each, "__index__") and not is_array(each)):
                chosen = chosen[(*[slice(None)] * axis, each, ...)]
            else:
                raise InputError("where one index is a variable, each is one value or a slice")
        return _wrapped(chosen)

    def __array__(self, dtype: object = None, copy: bool | None = None) -> NDArray[Any]:
        return self._items.copy()

    def __array_function__(
        self,
        function: Callable[..., object],
        types: object,
        arguments: tuple[object, ...],
        keywords: Mapping[str, object],
    ) -> Any:
        """Lets NumPy rearrange and add up the items, as in `np.diag(x)` and `np.dot(a, x)`."""
        if function.__name__ in _COMPARING and arguments[0] is self:
            return getattr(self, function.__name__)(*arguments[1:], **keywords)
        if function.__name__ == "where" and len(arguments) == 3:
            return applied(phrases.choice, *arguments)
        named = {key: _unwrapped(value) for key, value in keywords.items()}
        return _wrapped(function(*_unwrapped(arguments), **named))

    def __str__(self) -> str:
        return f"[{', '.join(map(str, self))}]"

    def __repr__(self) -> str:
        return f"<Array {self}>"

    def _apply(self, write: Callable[..., Phrase], *operands: Operand) -> Array:
        return applied(write, *operands)  # type: ignore[no-any-return]

    def _evaluated(self, value_of: Callable[[str], object]) -> object:
        return [each._evaluated(value_of) for each in self]


def variable(name: str, sort: Sort) -> Variable:
    return Variable(Phrase(name, ATOM, sort, is_variable=True))


def array_of(items: Iterable[Expression], shape: tuple[int, ...]) -> Array:
    import numpy as np

    return Array(np.fromiter(items, object).reshape(shape))


def phrase_of(operand: Operand) -> Phrase:
    return operand._phrase if isinstance(operand, Expression) else phrases.constant(operand)


def flattened(operands: Iterable[Operand]) -> Iterator[Operand]:
    """The single items in any nesting of lists, generators and arrays."""
    for each in operands:
        if isinstance(each, Array):
            yield from each._items.flat
        elif is_array(each):
            yield from flattened(each)
        else:
            yield each


def applied(write: Callable[..., Phrase], *operands: Operand) -> Any:
    """One expression or, if an operand is an array or a list, one for each item."""
    if not any(map(is_array, operands)):
        return Compound(write(*map(phrase_of, operands)))
    together = _broadcast(operands)
    built = (Compound(write(*map(phrase_of, row))) for row in together)
    return array_of(built, together.shape)


def reduced(write: Callable[[list[Phrase]], Phrase], operand: Operand, axis: Axis) -> Any:
    """One expression of all items, or an array with one for each line along the axis."""
    if axis is None:
        return Compound(write(list(map(phrase_of, flattened([operand])))))
    import numpy as np

    items, axes = items_of(operand), axis if isinstance(axis, tuple) else (axis,)
    try:
        lines = np.moveaxis(items, axes, range(-len(axes), 0))
    except (ValueError, TypeError):
        raise InputError(f"an array of the shape {items.shape} has no axis {axis!r}") from None
    shape = lines.shape[: -len(axes)]
    built = (reduced(write, Array(lines[index].ravel()), None) for index in np.ndindex(shape))
    return _wrapped(array_of(built, shape)._items)


def items_of(operand: Operand) -> NDArray[Any]:
    """A NumPy array of objects, which has no axis if the operand is a single value."""
    import numpy as np

    if isinstance(operand, Array):
        return operand._items
    if isinstance(operand, np.ndarray):  # `astype` would widen a narrow float, and add digits.
        return np.fromiter(operand.flat, object).reshape(operand.shape)
    if isinstance(operand, set | frozenset):
        raise InputError("a set has no order; write a list, or `x.isin(values)`")
    if not is_array(operand):
        return np.fromiter([operand], object).reshape(())
    if not (rows := list(map(items_of, operand))):
        return np.empty(0, object)
    if len({row.shape for row in rows}) > 1:
        raise InputError("the rows of an array must be equally long")
    return np.stack(rows)


def is_array(operand: object) -> bool:
    if isinstance(operand, (Expression, int, float, str)):
        return False
    return is_collection(operand) and getattr(operand, "ndim", None) != 0


def _wrapped(value: Any) -> Any:
    """What NumPy has made of an array's items, as an `Array` or an `Expression` again."""
    import numpy as np

    if isinstance(value, tuple | list) and all(isinstance(each, np.ndarray) for each in value):
        return type(value)(map(_wrapped, value))
    if not (isinstance(value, np.ndarray) and value.dtype == object):
        return value
    if value.ndim == 0:
        return value.item()
    if all(isinstance(each, Expression) for each in value.flat):
        return Array(value)
    return applied(lambda phrase: phrase, value)


def _unwrapped(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return type(value)(map(_unwrapped, value))
    return value._items if isinstance(value, Array) else value


def _gathered(array: Array, indices: tuple[Operand, ...]) -> Array:
    """`x[rows, columns]`, which has an item for each row and its column."""
    if len(indices) != len(array.shape) or any(isinstance(each, slice) for each in indices):
        raise InputError("where one index is an array of variables, each axis needs an index")
    for each in indices:
        if (
            isinstance(each, Array)
            and phrases.common_sort(map(phrase_of, each._items.flat)) == "condition"
        ):
            raise InputError(
                "conditions cannot select items, as it is not known how many hold; write"
                " `(x * (x > 0)).sum()`, or `x[1 * b]` to take each as the index 0 or 1"
            )
    together = _broadcast(indices)
    return array_of((Compound(phrase_of(array[index])) for index in together), together.shape)


def _broadcast(operands: Iterable[Operand]) -> np.broadcast:
    import numpy as np

    arrays = list(map(items_of, operands))
    try:
        return np.broadcast(*arrays)
    except ValueError:
        shapes = " and ".join(str(each.shape) for each in arrays)
        raise InputError(f"arrays of the shapes {shapes} do not fit together") from None


def _product(left: Operand, right: Operand) -> Any:
    factors = items_of(left), items_of(right)
    try:
        return _wrapped(factors[0] @ factors[1])
    except ValueError:
        shapes = " and ".join(str(each.shape) for each in factors)
        raise InputError(f"`@` cannot multiply arrays of the shapes {shapes}") from None


def _kept(values: Iterable[Operand]) -> range | list[Phrase]:
    if isinstance(values, range):
        return values
    if not is_collection(values):
        raise InputError(f"isin takes a list, a set or a range, not {quoted(values)}")
    listed = list(map(phrase_of, flattened(values)))
    # A set's order changes from run to run, and the text must not.
    return sorted(listed, key=Phrase.text) if isinstance(values, set | frozenset) else listed


def _membership(values: range | list[Phrase], value: Phrase) -> Phrase:
    if isinstance(values, range):
        return phrases.comparison("in", value, Phrase(repr(values), ATOM, "number"))
    value, *options = phrases.alike([value, *values])
    return phrases.comparison("in", value, phrases.listing(options))
