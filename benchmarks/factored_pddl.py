"""Joins the files of factored MA-PDDL into one plain domain and problem, for a validator.

It shares no code with Accord's reader. It takes equal names in two files to mean the same thing,
which they do in CoDMAP, where each private fact has its agent or a private object as an argument.
"""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

Expression = str | tuple["Expression", ...]
_TYPED_LISTS = (":types", ":constants", ":objects", ":functions")


def joined(folder: Path) -> tuple[str, str]:
    """The texts of the domain and the problem."""
    domain, problem = (_union(sorted(folder.glob(f"{each}-*"))) for each in ("domain", "problem"))
    return (
        f"(define (domain joined) (:requirements :adl :action-costs)\n{domain})",
        f"(define (problem joined) (:domain joined)\n{problem})",
    )


def _union(paths: Iterable[Path]) -> str:
    sections: dict[Expression, dict[str, None]] = {}
    actions: dict[Expression, str] = {}
    for path in paths:
        for section in _parsed(path.read_text())[2:]:
            key, *items = section
            if key == ":action":
                if actions.setdefault(items[0], _written(section)) != _written(section):
                    raise ValueError(f"{path}: another agent's {items[0]} is different")
            elif key not in (":requirements", ":domain"):
                sections.setdefault(key, {}).update(dict.fromkeys(_entries(key, items)))
    if ":goal" in sections:
        sections[":goal"] = {f"(and {' '.join(sections[':goal'])})": None}
    lines = [f"({key} {' '.join(entries)})" for key, entries in sections.items()]
    return "\n".join([*lines, *actions.values()])


def _entries(key: Expression, items: Iterable[Expression]) -> Iterator[str]:
    flat: list[Expression] = []
    for item in items:
        flat += item[1:] if item[:1] in ((":private",), ("and",)) else [item]
    if key not in _TYPED_LISTS:
        yield from map(_written, flat)
        return
    names: list[str] = []
    for item in (rest := map(_written, flat)):
        if item == "-":
            kind = next(rest)
            yield from (f"{name} - {kind}" for name in names)
        names = [] if item == "-" else [*names, item]
    yield from (f"{name} - {'number' if key == ':functions' else 'object'}" for name in names)


def _parsed(text: str) -> Expression:
    stack: list[list[Expression]] = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(r";.*", "", text.lower())):
        if token == "(":
            stack.append([])
        else:
            finished = tuple(stack.pop()) if token == ")" else token
            stack[-1].append(finished)
    return stack[0][0]


def _written(expression: Expression) -> str:
    return expression if isinstance(expression, str) else f"({' '.join(map(_written, expression))})"
