"""The order of agents, chosen from who holds which public variable.

The order is fixed. Promoting the agent with the most dead ends saves nothing on timetables.
"""

import heapq
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from accord.broker.messages import Hello
from accord.core.primitives.bits import bits

# Up to this size ABT may well finish, and the search for its order takes some milliseconds.
_MOST_AGENTS, _MOST_SHARED = 32, 64
_BEAM_WIDTH = 8

# The model of the search tree: the logarithm of the branching at each variable, and how many times
# over all constraints together undo that. A problem that needs a proof is overconstrained.
_LOG_BRANCHING, _CONSTRAINEDNESS = 2.0, 1.2

# A prefix is judged as if so many more levels were as wide as its last.
_LEVELS_AHEAD = 2


class _Prefix(NamedTuple):
    """The first deciders of an order. `links` counts the linked pairs among their variables."""

    estimate: float
    nodes: float
    links: int
    deciders: tuple[str, ...]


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


def fail_first_order(holdings: Mapping[str, Sequence[str]]) -> list[str]:
    """The order with the smallest expected search tree, as far as a beam search finds it.

    The constraints are private, so it supposes an equally tight one between any two variables that
    one agent holds. An agent that decides no shared variable comes as early as it can.
    """
    shared = [name for name, holders in holders_of(holdings).items() if len(holders) > 1]
    if len(holdings) > _MOST_AGENTS or len(shared) > _MOST_SHARED:
        return priority_order(holdings)
    bit = {name: 1 << place for place, name in enumerate(shared)}
    held = {a: sum(bit.get(name, 0) for name in holdings[a]) for a in priority_order(holdings)}
    order: dict[str, None] = {}
    decided = 0
    for decider in _best_deciders(held, len(shared)):
        decided |= held[decider]
        order |= dict.fromkeys([decider, *(a for a, own in held.items() if not own & ~decided)])
    return list(order or held)


def _best_deciders(held: Mapping[str, int], size: int) -> tuple[str, ...]:
    """Sets of variables are bit masks. Prefixes compete with those that decide as many."""
    linked = [0] * size
    for own in held.values():
        for variable in bits(own):
            linked[variable] |= own ^ 1 << variable
    tightness = _CONSTRAINEDNESS * size / max(sum(map(int.bit_count, linked)) / 2, 1)
    beams: list[dict[int, _Prefix]] = [{0: _Prefix(0, 0, 0, ())}, *({} for _ in range(size))]
    for beam in beams[:-1]:
        for before in heapq.nsmallest(_BEAM_WIDTH, beam, key=beam.__getitem__):
            prefix = beam[before]
            for agent in (agent for agent, own in held.items() if own & ~before):
                decided, links = before, prefix.links
                for variable in bits(held[agent] & ~before):
                    links += (linked[variable] & decided).bit_count()
                    decided |= 1 << variable
                width = math.exp(_LOG_BRANCHING * (decided.bit_count() - tightness * links))
                nodes, rivals = prefix.nodes + width, beams[decided.bit_count()]
                if decided not in rivals or nodes < rivals[decided].nodes:
                    estimate = nodes + _LEVELS_AHEAD * width
                    rivals[decided] = _Prefix(estimate, nodes, links, (*prefix.deciders, agent))
    return beams[-1][(1 << size) - 1].deciders


def ranked(holdings: Mapping[str, Sequence[str]], hellos: Mapping[str, Hello]) -> list[str]:
    """The order that the agents ask for if all of them do, and otherwise `fail_first_order`.

    Under that order, nogoods were measured to show more busy times, so calendars do without it.
    """
    stated = {agent: rank for agent in holdings if (rank := hellos[agent].priority) is not None}
    if len(stated) == len(holdings):
        return sorted(stated, key=stated.__getitem__)
    has_calendars = any(hellos[agent].has_calendar for agent in holdings)
    return priority_order(holdings) if has_calendars else fail_first_order(holdings)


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
