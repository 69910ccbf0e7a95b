"""Checks of an answer's shape, with which checkers begin. An answer may be any JSON."""

from collections.abc import Collection, Mapping

from accord.core.wording import quoted


def misnamed(where: str, given: object, names: Collection[str]) -> list[str]:
    """Complaints unless `given` is a mapping with exactly these names."""
    if not isinstance(given, Mapping):
        return [f"{where} is not a mapping but {quoted(given)}"]
    known = set(names)
    return [f"{where} lacks {quoted(name)}" for name in names if name not in given] + [
        f"{where} has the unknown name {quoted(name)}" for name in given if name not in known
    ]


def out_of_range(assignment: Mapping[str, object], names: Collection[str], size: int) -> list[str]:
    """Complaints unless exactly these names have a value, each an integer in `range(size)`."""
    return misnamed("the assignment", assignment, names) or [
        f"{name} is {quoted(value)}, not an integer from 0 to {size - 1}"
        for name, value in assignment.items()
        if type(value) is not int or not 0 <= value < size
    ]


def disagreements(solution: object, groups: Mapping[str, Mapping[str, object]]) -> list[str]:
    """Complaints unless the solution is `groups`, which is the assignment grouped."""
    found = misnamed("the solution", solution, groups)
    if found or not isinstance(solution, Mapping):
        return found
    for group, members in groups.items():
        where, given = f"the solution's {quoted(group)}", solution[group]
        found += misnamed(where, given, members) or [
            f"{where} has {quoted(given[name])} for {quoted(name)}, the assignment {quoted(value)}"
            for name, value in members.items()
            # Python takes True and 1.0 for 1.
            if type(given[name]) is not type(value) or given[name] != value
        ]
    return found
