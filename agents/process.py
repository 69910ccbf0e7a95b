"""What the agents that run in one process know of each other."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import field
from typing import Any

from accord.core.frozen import Frozen


class Process(Frozen):
    """`number` differs from process to process, and `wake` has an agent of this one step soon."""

    number: int
    wake: Callable[[str], None]
    meshes: dict[str, Any] = field(default_factory=dict)
    """Each agent's latest instance of the mesh protocol, by which they share a worker."""
