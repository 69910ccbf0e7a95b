"""XCSP's prefix notation: its syntax, its value, and its form in Accord's expressions."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion

NESTING_LIMIT = 90
BIT_LIMIT = 1024
_LENGTH_LIMIT = 1_000_000

INTEGER = re.compile(r"[-+]?[0-9]{1,30}")


class Call(NamedTuple):
    name: str
    operands: tuple[Term, ...]


Term: TypeAlias = int | str | Call


def _quotient(left: int, right: int) -> int:
    """Rounds towards zero, as FRODO's Java does."""
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


def _power(base: int, exponent: int) -> int:
    if exponent < 0:
        raise ZeroDivisionError
    if (abs(base).bit_length() - 1) * exponent > BIT_LIMIT:
        raise InputError(f"a number exceeds the limit of {BIT_LIMIT} bits")
    return int(base**exponent)


def _element(index: int, *items: int) -> int:
    if index < 1:
        raise IndexError
    return items[index - 1]


def _cumulative(limit: int, *fields: int) -> bool:
    tasks = list(zip(fields[::3], fields[1::3], fields[2::3], strict=True))
    return min([limit, *fields[1::3], *fields[2::3]]) >= 0 and all(
        sum(height for origin, length, height in tasks if origin <= time < origin + length) <= limit
        for time in fields[::3]
    )


# Each has its meaning, and a template with one place for each operand.
_FIXED: dict[str, tuple[Callable[..., int], str]] = {
    "neg": (operator.neg, "-{0}"),
    "abs": (abs, "abs({0})"),
    "not": (operator.not_, "not {0}"),
    "sub": (operator.sub, "{0} - {1}"),
    "mul": (operator.mul, "{0} * {1}"),
    "pow": (_power, "{0} ** {1}"),
    "min": (min, "min({0}, {1})"),
    "max": (max, "max({0}, {1})"),
    "div": (_quotient, "abs({0}) // abs({1}) * (1 if ({0} < 0) == ({1} < 0) else -1)"),
    "mod": (lambda a, b: a - b * _quotient(a, b), "abs({0}) % abs({1}) * (-1 if {0} < 0 else 1)"),
    "xor": (lambda a, b: bool(a) != bool(b), "(not {0}) != (not {1})"),
    "iff": (lambda a, b: bool(a) == bool(b), "(not {0}) == (not {1})"),
    "eq": (operator.eq, "{0} == {1}"),
    "ne": (operator.ne, "{0} != {1}"),
    "ge": (operator.ge, "{0} >= {1}"),
    "gt": (operator.gt, "{0} > {1}"),
    "le": (operator.le, "{0} <= {1}"),
    "lt": (operator.lt, "{0} < {1}"),
}
_CHAINS = {"add": " + ", "and": " and ", "or": " or "}
_ARITIES = {
    **{name: 2 if "{1}" in template else 1 for name, (_, template) in _FIXED.items()},
    **dict.fromkeys(_CHAINS, 2),
    "if": 3,
}
# No predicate can call these, which the global constraints are made of.
_GLOBALS: dict[str, Callable[..., int]] = {
    "allDifferent": lambda *items: len(set(items)) == len(items),
    "element": _element,
    "cumulative": _cumulative,
}


def parse(text: str, parameters: Mapping[str, object]) -> Term:
    """Without recursion, because a long sum is written as a deep nest of `add`."""
    calls: list[tuple[str, list[tuple[Term, int]]]] = [("", [])]
    expected = True
    for word, opens, sign in re.findall(r"([^\s(),]+)\s*(\()?|(\S)", text):
        if bool(word) != expected or sign == "(" or (sign and len(calls) == 1):
            raise InputError(f"unexpected {quoted(word or sign)}")
        expected = bool(opens) or sign == ","
        if opens:
            if word not in _ARITIES:
                raise InputError(f"unknown operator {quoted(word)}{suggestion(word, _ARITIES)}")
            calls.append((word, []))
        elif word:
            calls[-1][1].append((_leaf(word, parameters), 0))
        elif sign == ")":
            closed = _closed(*calls.pop())
            calls[-1][1].append(closed)
    if expected or len(calls) > 1:
        raise InputError("the expression is not complete")
    return calls[0][1][0][0]


def _leaf(word: str, parameters: Mapping[str, object]) -> Term:
    if word in parameters:
        return word
    if word in ("true", "false"):
        return int(word == "true")
    if not INTEGER.fullmatch(word):
        raise InputError(f"unknown parameter {quoted(word)}{suggestion(word, parameters)}")
    return int(word)


def _closed(name: str, operands: list[tuple[Term, int]]) -> tuple[Term, int]:
    """A call and its depth, from operands with theirs."""
    if len(operands) != _ARITIES[name]:
        raise InputError(f"{name} takes {_ARITIES[name]} operands, not {len(operands)}")
    flat: list[Term] = []
    deepest = 0
    for term, depth in operands:
        merges = isinstance(term, Call) and term.name == name and name in _CHAINS
        flat += term.operands if merges and isinstance(term, Call) else [term]
        deepest = max(deepest, depth + (not merges))
    if deepest > NESTING_LIMIT:
        raise InputError(f"the expression is nested more than {NESTING_LIMIT} deep")
    return Call(name, tuple(flat)), deepest


def substituted(term: Term, arguments: Mapping[str, Term]) -> Term:
    if isinstance(term, Call):
        return Call(term.name, tuple(substituted(each, arguments) for each in term.operands))
    return arguments[term] if isinstance(term, str) else term


def value(term: Term, values: Mapping[str, int]) -> int:
    """Raises `ZeroDivisionError` or `IndexError` where there is none."""
    if not isinstance(term, Call):
        return values[term] if isinstance(term, str) else term
    name, operands = term
    if name == "if":
        return value(operands[1 if value(operands[0], values) else 2], values)
    each = (value(operand, values) for operand in operands)
    if name in _CHAINS:
        return sum(each) if name == "add" else all(each) if name == "and" else any(each)
    result = (_GLOBALS.get(name) or _FIXED[name][0])(*each)
    if result.bit_length() > BIT_LIMIT:
        raise InputError(f"a number exceeds the limit of {BIT_LIMIT} bits")
    return result


def expression(term: Term, aliases: Mapping[str, str], is_natural: Callable[[str], bool]) -> str:
    """`is_natural` says that a variable is never negative, which makes division simpler."""
    if not isinstance(term, Call):
        return aliases[term] if isinstance(term, str) else f"({term})"
    name = term.name
    texts = [expression(operand, aliases, is_natural) for operand in term.operands]
    if name in ("and", "or"):
        pairs = zip(term.operands, texts, strict=True)
        text = _CHAINS[name].join(own if _is_truth(each) else f"{own} != 0" for each, own in pairs)
    elif name == "add":
        text = _CHAINS[name].join(texts)
    elif name == "if":
        text = "{1} if {0} else {2}".format(*texts)
    elif name in _GLOBALS:
        text = _global_expression(name, texts)
    elif name in ("div", "mod") and _is_natural(term, is_natural):
        text = (" // " if name == "div" else " % ").join(texts)
    else:
        text = _FIXED[name][1].format(*texts)
    if len(text) > _LENGTH_LIMIT:
        raise InputError("it grows too long")
    return f"({text})"


def _global_expression(name: str, texts: list[str]) -> str:
    if name == "allDifferent":
        return f"all_different([{', '.join(texts)}])"
    first, *rest = texts
    if name == "element":
        return f"[{', '.join(rest)}][{first} - 1 if {first} > 0 else {len(rest)}]"
    lists = "".join(f"[{', '.join(rest[i::3])}], " for i in range(3))
    return f"cumulative({lists}{first})"


def _is_truth(term: Term) -> bool:
    truths = ("not", "and", "or", "xor", "iff", "eq", "ne", "ge", "gt", "le", "lt", "cumulative")
    return isinstance(term, Call) and term.name in truths


def _is_natural(term: Term, is_natural: Callable[[str], bool]) -> bool:
    if not isinstance(term, Call):
        return is_natural(term) if isinstance(term, str) else term >= 0
    return term.name == "abs" or (
        term.name not in ("neg", "sub")
        and all(_is_natural(each, is_natural) for each in term.operands)
    )
