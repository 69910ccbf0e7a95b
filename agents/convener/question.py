"""What a convener is asked."""

from collections.abc import Mapping
from dataclasses import field

from accord.core.algorithms.preferences.order import Order
from accord.core.choices import DEFAULT_EXPLAIN, Algorithm, Disclosure, Pbs
from accord.core.frozen import Frozen
from accord.core.primitives.atoms import Values


class Question(Frozen):
    """`revisions` name the agents, and the state of its data that each must be in.

    The search starts from the `previous` values. Unless the question is `final`, the swarm stays.
    A `floor` skips the levels below it, which serves to test and measure the higher ones alone.
    The search ends once the bound is within the `gap` of the answer, as a share of its cost.
    If the question `lists`, it is for all solutions, and the agents must have no objective.

    With an `order` over the agents' switches, only preferred solutions count. Unless `pbs` says
    otherwise, PBS2 lists them.
    """

    revisions: Mapping[str, int]
    algorithm: Algorithm = "abt"
    explain_seconds: float = DEFAULT_EXPLAIN
    previous: Values = field(default_factory=dict)
    final: bool = True
    floor: Disclosure = "answer"
    gap: float = 0.0
    lists: bool = False
    order: Order[str] | None = None
    pbs: Pbs | None = None
