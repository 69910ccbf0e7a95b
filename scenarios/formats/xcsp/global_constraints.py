"""The parameters of XCSP's global constraints, as terms."""

import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion
from accord.scenarios.formats.xcsp.terms import INTEGER, Call, Term

RELATIONS = ("eq", "ne", "ge", "gt", "le", "lt")
MARKERS = (*RELATIONS, "nil")

_FORMS = {
    "allDifferent": "[x y z]",
    "weightedSum": "[{2 x} {-1 y}] <le/> 7",
    "element": "index [x 3 z] value",
    "cumulative": "[{origin duration height} ...] <le/> limit",
}

Item: TypeAlias = "str | list[Item]"


def argument(word: Item, scope: Sequence[str]) -> int | str:
    """A constant, or a variable of the scope."""
    if isinstance(word, str) and word in scope:
        return word
    if not isinstance(word, str) or not INTEGER.fullmatch(word):
        raise InputError(f"{quoted(word)} is neither an integer nor a variable of the scope")
    return int(word)


def global_term(name: str, parameters: str, scope: Sequence[str]) -> Term:
    known = {each.lower(): each for each in _FORMS}
    if name.lower() not in known:
        hint = suggestion(name, _FORMS) or f"; those supported are {', '.join(_FORMS)}"
        raise InputError(f"unknown global constraint {quoted(name)}{hint}")
    name = known[name.lower()]

    def read(word: Item) -> Term:
        return argument(word, scope)

    match name, _items(parameters):
        case "allDifferent", []:  # XCSP 2.0 has the scope alone.
            return Call(name, tuple(scope))
        case "allDifferent", [[*items]]:
            return Call(name, tuple(map(read, items)))
        case "weightedSum", [[*pairs], str(relation), total] if relation[
            1:-1
        ] in RELATIONS and _are_groups(pairs, 2):
            products = tuple(Call("mul", tuple(map(read, pair))) for pair in pairs)
            return Call(relation[1:-1], (Call("add", products), read(total)))
        case "element", [index, [_, *_] as items, result]:
            return _element(read(index), items, read(result), read)
        case "cumulative", [[*tasks], "<le>" | "<eq>" as relation, limit] if _are_groups(tasks, 3):
            fields = [read(field) for task in tasks for field in task]
            fits = Call(name, (read(limit), *fields))
            fits_lower = Call(name, (Call("sub", (read(limit), 1)), *fields))
            return fits if relation == "<le>" else Call("and", (fits, Call("not", (fits_lower,))))
        case "cumulative", [[*tasks], limit] if _are_groups(tasks, 4):
            return _cumulative_with_ends(tasks, read(limit), read)
    raise InputError(f"write the parameters of {name} like {_FORMS[name]}")


def _element(
    index: Term, items: Sequence[Item], result: Term, read: Callable[[Item], Term]
) -> Term:
    """FRODO lets an item be an interval, which stands for any of its values."""
    ends = [item.split("..", 1) if isinstance(item, str) else [item] for item in items]
    low, high = (Call("element", (index, *(read(end[i]) for end in ends))) for i in (0, -1))
    if low == high:
        return Call("eq", (low, result))
    return Call("and", (Call("le", (low, result)), Call("le", (result, high))))


def _cumulative_with_ends(tasks: Sequence[Item], limit: Term, read: Callable[[Item], Term]) -> Term:
    """XCSP 2.1's own form: origin, duration and end, of which one may be nil, and height."""
    fields: list[Term] = []
    links: list[Term] = []
    for origin, duration, end, height in (list(task) for task in tasks):
        start = Call("sub", (read(end), read(duration))) if origin == "<nil>" else read(origin)
        length = Call("sub", (read(end), start)) if duration == "<nil>" else read(duration)
        if "<nil>" not in (origin, duration, end):
            links.append(Call("eq", (Call("add", (start, length)), read(end))))
        fields += [start, length, read(height)]
    return Call("and", (Call("cumulative", (limit, *fields)), *links))


def _are_groups(items: Sequence[Item], size: int) -> bool:
    return bool(items) and all(isinstance(item, list) and len(item) == size for item in items)


def _items(text: str) -> list[Item] | None:
    """Words and nested lists, or None if the brackets are wrong."""
    lists: list[list[Item]] = [[]]
    for word in re.findall(r"[][{}]|[^][{}\s]+", text):
        if word in ("[", "{"):
            lists.append([])
            lists[-2].append(lists[-1])
        elif word in ("]", "}"):
            lists.pop()
        else:
            lists[-1].append(word)
        if not 1 <= len(lists) <= 3:
            return None
    return lists[0] if len(lists) == 1 else None
