"""Lower bounds on the first tier, from each machine alone.

A tail that ends in a due date is that date negated, so on a sealed ring such tails stay at home.
"""

from __future__ import annotations

from collections.abc import Mapping

from accord.core.algorithms.scheduling.bottleneck import best_order, disjunctive_columns
from accord.core.algorithms.scheduling.layout import NEVER, Layout
from accord.core.algorithms.scheduling.paths import Paths
from accord.core.expressions.costs import Term
from accord.core.expressions.tree import Operation


def lower_bound(layout: Layout, paths: Paths) -> int | None:
    """A lower bound on any schedule's longest path, from `paths` over the precedences alone."""
    counted = {column for column in range(layout.own) if paths.tails[column] > -NEVER}
    bounds = [paths.reaches[column] + paths.tails[column] for column in counted]
    if disjunctive := [column for column in disjunctive_columns(layout) if column in counted]:
        bounds.append(best_order(disjunctive, paths).bound)
    return max(bounds, default=None)


def local_bound(layout: Layout, paths: Paths, tails: Mapping[int, int]) -> int | None:
    """The bound from the heads of the `paths`, and from no tails but the agent's own."""
    own = [tails.get(column, -NEVER) for column in range(layout.own)]
    return lower_bound(layout, paths._replace(tails=own))


def due_tails(layout: Layout) -> dict[int, int]:
    """A tail by column, such that the first tier costs at least the operation's end plus it."""
    tiers, tails = layout.subproblem.tiers, {}
    for cost in tiers[0].costs if tiers and tiers[0].aggregate == "max" else ():
        match cost:
            case Term(Operation("+", (ends, int(tail)))):
                pass
            case Term(ends):
                tail = 0
            case _:
                continue
        is_several = isinstance(ends, Operation) and ends.operator == "max"
        for name in ends.operands if isinstance(ends, Operation) and is_several else [ends]:
            aspect, number = layout.resource.aspects.get(str(name), ("start", 0))
            if aspect == "end" and (column := int(layout.column_of[number])) < layout.own:
                tails[column] = tail
    return tails
