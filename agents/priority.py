"""The order of agents, chosen from who holds which public variable.

The order is fixed. Promoting the agent with the most dead ends saves nothing on timetables.
"""

import heapq
from collections.abc import Mapping, Sequence


def holders_of(holdings: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """For each variable, the agents that hold it, in the order of `holdings`."""
    holders: dict[str, list[str]] = {}
    for agent, variables in holdings.items():
        for variable in variables:
            holders.setdefault(variable, []).append(agent)
    return holders


def priority_order(holdings: Mapping[str, Sequence[str]], first: str | None = None) -> list[str]:
    """A maximum cardinality order, from `first` or the agent with the most shared variables.

    The next agent is always the one that shares the most variables with those before it. That
    keeps tightly coupled agents next to each other, so backtracking stays among them.
    """
    holders = holders_of(holdings)
    degree = {
        agent: sum(len(holders[variable]) - 1 for variable in variables)
        for agent, variables in holdings.items()
    }
    bound = dict.fromkeys(holdings, 0)
    queue = [(-(agent == first), -degree[agent], agent) for agent in holdings]
    heapq.heapify(queue)
    order: dict[str, None] = {}
    while queue:
        agent = heapq.heappop(queue)[2]
        if agent in order:
            continue
        order[agent] = None
        for variable in holdings[agent]:
            for other in holders.pop(variable, ()):
                bound[other] += 1
                heapq.heappush(queue, (-bound[other], -degree[other], other))
    return list(order)


def ranked(
    holdings: Mapping[str, Sequence[str]], priorities: Mapping[str, int | None]
) -> list[str]:
    """The order that the agents ask for if all of them do, and otherwise `priority_order`."""
    stated = {agent: rank for agent in holdings if (rank := priorities[agent]) is not None}
    if len(stated) == len(holdings):
        return sorted(stated, key=stated.__getitem__)
    return priority_order(holdings)


def components_of(holdings: Mapping[str, Sequence[str]]) -> list[list[str]]:
    """The groups of agents that are linked by shared variables."""
    holders, unseen, components = holders_of(holdings), dict.fromkeys(holdings), []
    while unseen:
        components.append(group := [unseen.popitem()[0]])
        for agent in group:
            for other in (a for name in holdings[agent] for a in holders.pop(name, ())):
                if other in unseen:
                    del unseen[other]
                    group.append(other)
    return components
