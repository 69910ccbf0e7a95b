"""Turns "the costs add up to at most this" into constraints between single agents.

The agents form a tree in which any two that share a variable lie on one branch. Each is given a
budget by its parent, pays its own cost, and divides the rest among its children. Budgets are
ordinary shared variables, so a nogood can say "with these values, my branch needs more than 7",
and ABT proves optimality with no further machinery.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from accord.agents.priority import holders_of
from accord.broker.messages import COST_BOUND, Budget, Hello
from accord.core.expressions.costs import across_agents
from accord.core.primitives.domain import Span


class BudgetPlan:
    """Each agent's budgets, and the ranges of their variables. `holdings` are in priority order."""

    def __init__(
        self,
        hellos: Mapping[str, Hello],
        holdings: Mapping[str, Sequence[str]],
        cost_bounds: Sequence[int],
    ) -> None:
        self.budgets: dict[str, list[Budget]] = {agent: [] for agent in holdings}
        self.ranges: dict[str, dict[str, Span]] = {agent: {} for agent in holdings}
        parents = _pseudo_tree(holdings) if cost_bounds else {}
        for tier, cost_bound in enumerate(cost_bounds):
            shares = {agent: hellos[agent].tiers[tier] for agent in holdings}
            least = {agent: share.span[0] for agent, share in shares.items() if share.span}
            aggregate = next(iter(shares.values())).aggregate
            least_total = across_agents(aggregate, least.values())
            is_open = tier == len(cost_bounds) - 1
            if is_open:
                for ranges in self.ranges.values():
                    ranges[COST_BOUND] = (least_total, cost_bound)
            tree = _among(least, parents) if aggregate == "sum" else dict.fromkeys(least)
            self._divide(
                tier, tree, least, cost_bound - least_total, None if is_open else cost_bound
            )

    def _divide(
        self,
        tier: int,
        parents: Mapping[str, str | None],
        least: Mapping[str, int],
        slack: int,
        settled: int | None,
    ) -> None:
        branch_least = dict(least)
        passed: dict[str, list[str]] = {agent: [] for agent in parents}
        for agent, parent in reversed(list(parents.items())):
            own = f"\0budget {tier} of {agent}"
            if parent is not None:
                span = (branch_least[agent], branch_least[agent] + slack)
                self.ranges[agent][own] = self.ranges[parent][own] = span
                branch_least[parent] += branch_least[agent]
                passed[parent].append(own)
            elif settled is None:
                own = COST_BOUND
            else:
                self.ranges[agent][own] = (settled, settled)
            self.budgets[agent].append(Budget(tier, own, tuple(passed[agent])))


def _pseudo_tree(holdings: Mapping[str, Sequence[str]]) -> dict[str, str | None]:
    """Each agent's parent: the lowest agent above it on which its branch depends."""
    ranks = {agent: rank for rank, agent in enumerate(holdings)}
    holders = holders_of(holdings)
    above = {agent: {holders[name][0] for name in names} for agent, names in holdings.items()}
    parents: dict[str, str | None] = {}
    for agent in reversed(list(holdings)):
        depends = above.pop(agent) - {agent}
        parents[agent] = parent = max(depends, key=ranks.__getitem__, default=None)
        if parent is not None:
            above[parent] |= depends
    return parents


def _among(agents: Mapping[str, int], parents: Mapping[str, str | None]) -> dict[str, str | None]:
    """The tree with only these agents in it, and the first of them as the only root."""
    tree: dict[str, str | None] = {}
    for agent in agents:
        parent = parents[agent]
        while parent is not None and parent not in agents:
            parent = parents[parent]
        tree[agent] = next(iter(tree), None) if parent is None else parent
    return tree
