"""A copy of a model that later changes do not reach."""

from copy import copy
from typing import Any

from accord.core.model.decisions import Ranking
from accord.core.model.model import Model
from accord.core.model.statements import Statements
from accord.core.model.variables import Variables


def snapshot(part: Any) -> Any:
    """Unlike `deepcopy`, it shares all that never changes, the user's functions included."""
    if isinstance(part, Model | Variables | Statements | Ranking):
        clone = copy(part)
        vars(clone).update(snapshot(vars(part)))
        return clone
    if isinstance(part, dict):
        entries = copy(part)
        for key, value in part.items():
            entries[key] = snapshot(value)
        return entries
    return copy(part) if isinstance(part, list | set) else part
