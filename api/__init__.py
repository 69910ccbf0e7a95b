"""Accord: agents with private data solve one constraint problem together.

The names in `__all__` are the public API. Everything else is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from accord._agent import Agent
    from accord._expressions import Array, Expression, Variable
    from accord._functions import (
        all_different,
        all_of,
        any_of,
        cumulative,
        element,
        if_then_else,
        maximum,
        minimum,
        no_overlap,
        table,
        total,
    )
    from accord._party import Party
    from accord._problem import Problem, load
    from accord._propagation import propagate
    from accord._solutions import Solutions, solutions
    from accord._solving import Session, check, solve, solve_async
    from accord.core.errors import AccordError, InputError, RunError
    from accord.core.outcome import Status
    from accord.scenarios.results.party import PartyResult
    from accord.scenarios.results.result import Result

__all__ = [
    "AccordError",
    "Agent",
    "Array",
    "Expression",
    "InputError",
    "Party",
    "PartyResult",
    "Problem",
    "Result",
    "RunError",
    "Session",
    "Solutions",
    "Status",
    "Variable",
    "all_different",
    "all_of",
    "any_of",
    "check",
    "cumulative",
    "element",
    "if_then_else",
    "load",
    "maximum",
    "minimum",
    "no_overlap",
    "propagate",
    "solutions",
    "solve",
    "solve_async",
    "table",
    "total",
]

# These are imported on first use, since every agent process imports this package and needs none.
_LAZY_EXPORTS = {
    "accord._agent": ("Agent",),
    "accord._expressions": ("Array", "Expression", "Variable"),
    "accord._functions": (
        "all_different",
        "all_of",
        "any_of",
        "cumulative",
        "element",
        "if_then_else",
        "maximum",
        "minimum",
        "no_overlap",
        "table",
        "total",
    ),
    "accord._party": ("Party",),
    "accord._problem": ("Problem", "load"),
    "accord._propagation": ("propagate",),
    "accord._solutions": ("Solutions", "solutions"),
    "accord._solving": ("Session", "check", "solve", "solve_async"),
    "accord.core.errors": ("AccordError", "InputError", "RunError"),
    "accord.core.outcome": ("Status",),
    "accord.scenarios.results.party": ("PartyResult",),
    "accord.scenarios.results.result": ("Result",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _LAZY_EXPORTS.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'accord' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
