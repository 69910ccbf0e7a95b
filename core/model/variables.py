"""A model's variables, and the coding of the user's names and values as integers."""

import keyword
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from math import prod
from numbers import Integral
from typing import Any, NamedTuple

from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.algorithms.timelines.parse import TimelineReader
from accord.core.algorithms.timelines.timeline import (
    EVOLUTIONS,
    LONGEST,
    UNBOUNDED,
    Timeline,
    has_steps,
    steps_of,
)
from accord.core.algorithms.timelines.unrolling import Unroller
from accord.core.errors import InputError
from accord.core.expressions.arrays import Shape, item_names
from accord.core.expressions.flatten import flatten
from accord.core.expressions.formula import Formula
from accord.core.expressions.linear import is_safe_condition
from accord.core.expressions.parse import Vocabulary, parse_ratio
from accord.core.expressions.ratios import Ratio
from accord.core.expressions.tree import Expression
from accord.core.frozen import Frozen
from accord.core.primitives.constraints import Predicate, Table
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.subproblem import Rule, Subproblem
from accord.core.wording import suggestion

LISTED_VALUES_LIMIT = 100_000
"""The most values in a domain that is not one unbroken range."""
VARIABLE_LIMIT = 1_000_000
"""No array may take a problem past this, so that a slip in a shape cannot fill the memory."""
AXIS_LIMIT = 8


class Declaration(NamedTuple):
    """A variable or, if it has a `shape`, an array. It has either a `Domain` or symbols."""

    owner: str
    values: Domain | list[str]
    shape: Shape | None = None


class Variables:
    """Symbols are coded as integers, the same in every variable. A code is never given up."""

    def __init__(self) -> None:
        self.declarations: dict[str, Declaration] = {}
        self.shapes: dict[str, Shape] = {}
        self.owners: dict[str, str] = {}
        self.domains: dict[str, Domain] = {}
        self.symbols: dict[str, dict[int, str]] = {}
        self.lengths: list[str] = []
        self.timelines: dict[str, Timeline] = {}
        self._codes: dict[str, int] = {}

    @property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(self.domains, self.symbols, self._codes, self.shapes)

    def add(self, agent: str, name: str, values: Iterable[object], shape: object = None) -> None:
        """One variable or, with a `shape`, an array of them that all take these values."""
        self._check_new(name)
        sizes = None if shape is None else self._shape(name, shape)
        names = [name] if sizes is None else list(item_names(name, sizes))
        declared = domain = _read_domain(name, values)
        if not isinstance(domain, Domain):
            codes = self._codes
            symbols = {codes.setdefault(each, len(codes)): each for each in domain}
            self.symbols.update(dict.fromkeys(names, symbols))
            domain = Domain.of(symbols)
        self.owners.update(dict.fromkeys(names, agent))
        self.domains.update(dict.fromkeys(names, domain))
        self.declarations[name] = Declaration(agent, declared, sizes)
        if sizes is not None:
            self.shapes[name] = sizes

    def _check_new(self, name: str) -> None:
        check_text(name, "a variable's name")
        if keyword.iskeyword(name):
            raise InputError(f"{name!r} cannot name a variable: expressions reserve that word")
        if not name.isidentifier():
            raise InputError(
                f"{name!r} cannot name a variable: use letters, digits and underscores, "
                "and do not start with a digit"
            )
        if taken := self.declarations.get(name):
            what = "a variable" if taken.shape is None else "an array"
            raise InputError(f"{taken.owner} already has {what} named {name!r}")

    def _shape(self, name: str, shape: object) -> Shape:
        sizes = tuple(shape) if isinstance(shape, tuple | list) else (shape,)
        if not 1 <= len(sizes) <= AXIS_LIMIT or not all(
            isinstance(size, Integral) and not isinstance(size, bool) and int(size) >= 0
            for size in sizes
        ):
            raise InputError(
                f"the shape of {name} must be a count, or up to {AXIS_LIMIT} counts such as"
                f" [7, 24], not {reprlib.repr(shape)}"
            )
        if len(self.owners) + prod(max(int(size), 1) for size in sizes) > VARIABLE_LIMIT:
            raise InputError(f"{name} takes the problem past {VARIABLE_LIMIT:,} variables")
        return tuple(map(int, sizes))

    def add_length(self, agent: str, name: str, least: int, most: int | None) -> None:
        if not 0 <= _integer(name, least) <= LONGEST:
            raise InputError(f"the least value of {name} must be from 0 to {LONGEST:,}")
        top = UNBOUNDED if most is None else min(_integer(name, most), UNBOUNDED)
        self.add(agent, name, range(least, top + 1))
        self.lengths.append(name)

    def add_timeline(self, agent: str, name: str, values: Iterable[object], own: Timeline) -> None:
        length, time, evolution = own
        if length not in self.lengths:
            raise InputError(f"{reprlib.repr(length)} is no length; declare it with `length` first")
        if evolution not in EVOLUTIONS:
            raise InputError(f"evolution must be one of {', '.join(EVOLUTIONS)}, not {evolution!r}")
        if time is None and evolution != "constant":
            raise InputError(f"{name} needs a time reference for its {evolution} evolution")
        if time is not None:
            check_text(time, "a time reference")
            if time not in self.timelines or time in self.symbols:
                raise InputError(f"the time reference {time!r} is no timeline of numbers")
            if self.timelines[time].length != length:
                raise InputError(f"{name} must have the length of its time reference, {time}")
        self.add(agent, name, values)
        if evolution == "linear" and name in self.symbols:
            self.remove(name)
            raise InputError(f"{name} takes symbols, which cannot evolve linearly")
        self.timelines[name] = own

    def remove(self, name: str) -> None:
        """Take back a declaration."""
        del self.declarations[name]
        self.timelines.pop(name, None)
        self.lengths = [each for each in self.lengths if each != name]
        for each in item_names(name, self.shapes.pop(name)) if name in self.shapes else [name]:
            del self.owners[each], self.domains[each]
            self.symbols.pop(each, None)

    def remove_owner(self, agent: str) -> None:
        for name in [name for name, each in self.declarations.items() if each.owner == agent]:
            self.remove(name)

    def parse(self, expression: str, on_timelines: bool = False) -> Ratio:
        if not isinstance(expression, str):
            raise InputError(f"an expression must be text, not {reprlib.repr(expression)}")
        reader = partial(TimelineReader, self.timelines, self.lengths) if self.lengths else None
        ratio = parse_ratio(expression, self.vocabulary, reader)
        return Ratio(*(self._unrolled(tree, on_timelines) for tree in ratio))

    def _unrolled(self, tree: Expression, on_timelines: bool) -> Expression:
        if not (self.lengths and has_steps(tree)):
            return tree
        if set(self.lengths).isdisjoint(Formula(tree).scope):
            return Unroller({}).unrolled(tree)
        if not on_timelines:
            raise InputError(
                "only a hard constraint can read timelines; require a variable to equal this,"
                " and use that variable here"
            )
        return tree

    def formula(self, expression: str, on_timelines: bool = False) -> Formula:
        """Parse a constraint, and refuse it now if it would overflow inside an agent."""
        formula = Formula(self.parse(expression, on_timelines).numerator)
        if self.lengths and has_steps(formula.expression):
            domains = {name: self.domains[name] for name in formula.scope}
            template = Subproblem("trial", domains, frozenset(), (Rule(formula),))
            network = TimelineNetwork.of(template, self.timelines, self.lengths)
            trial = network.within(max(2, *(domains[name].min for name in network.lengths)))
            flatten((rule.constraint for rule in trial.rules), trial.domains)
        elif not is_safe_condition(formula.expression, self.domains):
            flatten([formula], self.domains)
        return formula

    def predicate(self, variables: Sequence[str], function: Callable[..., object]) -> Predicate:
        scope = self.scope(variables)
        if not callable(function):
            raise InputError(f"a predicate must be a function, not {reprlib.repr(function)}")
        return Predicate(scope, _Call(function, scope, tuple(map(self.symbols.get, scope))))

    def table(
        self, variables: Sequence[str], rows: Iterable[Sequence[int | str]], allowed: bool
    ) -> Table:
        scope = self.scope(variables)
        if not is_collection(rows):
            raise InputError(f"a table needs a list of rows, not {reprlib.repr(rows)}")
        coded = set()
        for number, row in enumerate(rows, 1):
            try:
                coded.add(self.code_row(scope, row))
            except InputError as error:
                raise InputError(f"row {number}: {error}") from None
        return Table(scope, frozenset(coded), bool(allowed))

    def scope(self, variables: Sequence[str]) -> tuple[str, ...]:
        scope = tuple(variables) if is_collection(variables) else ()
        if not scope:
            raise InputError(f"expected a list of variables, not {reprlib.repr(variables)}")
        for name in scope:
            check_text(name, "a variable's name")
            if name in self.shapes:
                raise InputError(f"{name} is an array; list its variables, such as {name}[0]")
            if name not in self.domains:
                raise InputError(f"unknown variable {name!r}{suggestion(name, self.domains)}")
            if name in self.timelines:
                raise InputError(f"{name} is a timeline, which only an expression can read")
        return scope

    def code_row(self, scope: tuple[str, ...], row: Sequence[object]) -> tuple[int, ...]:
        entries = tuple(row) if is_collection(row) else ()
        if len(entries) != len(scope):
            raise InputError(f"expected a value for each of {', '.join(scope)}")
        return tuple(map(self._code, scope, entries))

    def _code(self, variable: str, value: object) -> int:
        if variable not in self.symbols:
            return _integer(variable, value)
        if not isinstance(value, str):
            raise InputError(f"{variable} takes symbols, not {reprlib.repr(value)}")
        if value not in self._codes:
            hint = suggestion(value, self._codes)
            raise InputError(f"no variable has the symbol {value!r}{hint}")
        return self._codes[value]


class _Call(Frozen):
    """Calls a predicate with symbols in place of their codes. It is sent to the agent's process."""

    function: Callable[..., object]
    scope: tuple[str, ...]
    symbols: tuple[dict[int, str] | None, ...]

    def __call__(self, *values: int) -> object:
        pairs = zip(self.symbols, values, strict=True)
        arguments = [symbols[value] if symbols else value for symbols, value in pairs]
        try:
            return self.function(*arguments)
        except Exception as error:
            given = ", ".join(map("{} = {!r}".format, self.scope, arguments))
            error.add_note(f"in the predicate {getattr(self.function, '__name__', '')} at {given}")
            raise


def _read_domain(name: str, values: Iterable[object]) -> Domain | list[str]:
    """A domain of numbers, or else the symbols."""
    if isinstance(values, range) and abs(values.step) == 1:
        values = Domain.of(values[:: values.step])
    if not isinstance(values, Domain):
        if not is_collection(values):
            raise InputError(f"{name} needs a range or a list, not {reprlib.repr(values)}")
        listed = list(islice(values, LISTED_VALUES_LIMIT + 1))
        if len(listed) > LISTED_VALUES_LIMIT:
            raise InputError(
                f"{name} has more than {LISTED_VALUES_LIMIT:,} separate values; "
                "only a range without a step may be larger"
            )
        symbols = [value for value in listed if isinstance(value, str)]
        numbers = [_integer(name, value) for value in listed if not isinstance(value, str)]
        if symbols and numbers:
            raise InputError(f"{name} mixes numbers and symbols: {numbers[0]} and {symbols[0]!r}")
        if symbols:
            # A set's order changes from run to run, and the codes must not.
            return sorted(symbols) if isinstance(values, set | frozenset) else symbols
        values = Domain.of(numbers)
    if not values:
        raise InputError(f"{name} has an empty domain")
    _integer(name, max(-values.min, values.max))
    return values


def _integer(variable: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int | Integral):
        raise InputError(f"{variable} cannot take {reprlib.repr(value)}: it is not a whole number")
    if abs(int(value)) > INTEGER_LIMIT:
        raise InputError(f"the values of {variable} must be within ±{INTEGER_LIMIT:,}")
    return int(value)


def decoded(
    names: Iterable[str],
    symbols: Mapping[str, Mapping[int, str]],
    lengths: Mapping[str, str],
    values: Mapping[str, int],
) -> dict[str, Any]:
    """The values in the user's terms. The names in `lengths` are timelines, which become lists."""

    def shown(name: str, code: int) -> int | str:
        return symbols[name][code] if name in symbols else code

    return {
        name: [shown(name, code) for code in steps_of(name, lengths[name], values)]
        if name in lengths
        else shown(name, values[name])
        for name in names
        if lengths.get(name, name) in values
    }


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def check_text(value: object, what: str) -> None:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be text that is not blank, not {reprlib.repr(value)}")
