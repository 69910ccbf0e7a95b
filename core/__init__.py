"""Constraint problems, and the algorithms that one agent runs on them. Nothing here does I/O.

Each package builds only on those above it in this list:

    primitives     domains, atoms, nogoods and the constraints that engines understand
    expressions    the constraint language, and costs
    solver         one agent's subproblem, its propagators and its engines
    algorithms     scheduling, routing, planning and other searches for one family of problems
    model          a whole problem as users state it, and its checker

Scripts that were written for version 1 may still import the `_OLD_MODULES`.
"""

from __future__ import annotations

import sys
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from types import ModuleType

# From the old name to the new one, both within this package. A package brings its modules along.
_OLD_MODULES = {
    "amounts": "model.amounts",
    "atoms": "primitives.atoms",
    "checker": "model.checker",
    "constraints": "primitives.constraints",
    "costs": "expressions.costs",
    "domain": "primitives.domain",
    "expressions.arithmetic": "expressions.flattening.arithmetic",
    "expressions.conditions": "expressions.flattening.conditions",
    "expressions.encoding": "expressions.flattening.encoding",
    "expressions.global_constraints": "expressions.flattening.global_constraints",
    "expressions.sums": "expressions.flattening.sums",
    "expressions.translation": "expressions.flattening.translation",
    "facts": "solver.facts",
    "fuzzy": "algorithms.fuzzy",
    "goals": "model.goals",
    "network": "solver.network",
    "preferences": "algorithms.preferences",
    "soft": "model.soft",
    "stages": "solver.stages",
    "statements": "model.statements",
    "variables": "model.variables",
}
_PREFIX = f"{__name__}."


class _OldModuleImporter:
    """An import hook that answers an old name with the very module that has the new name."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith(_PREFIX) or not (new := _new_name(name.removeprefix(_PREFIX))):
            return None
        from importlib.util import find_spec, spec_from_loader

        found = find_spec(_PREFIX + new)
        return found and spec_from_loader(name, self, origin=found.name)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make a blank module. It would overwrite the `__spec__` of the real one."""

    def exec_module(self, module: ModuleType) -> None:
        """Replace the blank module, since an import returns whatever `sys.modules` then holds."""
        assert module.__spec__
        assert module.__spec__.origin
        sys.modules[module.__name__] = import_module(module.__spec__.origin)


def _new_name(old: str) -> str | None:
    package, _, module = old.partition(".")
    if module and package in _OLD_MODULES:
        return f"{_OLD_MODULES[package]}.{module}"
    return _OLD_MODULES.get(old)


# It must come first, or Python would load a second copy of each module of an old package.
sys.meta_path.insert(0, _OldModuleImporter())
