"""Which agent owns each variable, and which one knows each constraint."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, count, islice, pairwise
from typing import NamedTuple

from accord.scenarios.kinds.dcop.problem import Dcop, Place
from accord.scenarios.kinds.partition import DEFAULT_AGENTS, partition

_CLIQUE_LIMIT = 10
"""A wider scope links its variables in a chain, which keeps the graph linear in size."""


class Placement(NamedTuple):
    """What a file says: its agents, the owners that it names, and those that it only hints at."""

    agents: Sequence[str]
    named: Mapping[str, str]
    hinted: Mapping[str, str]
    place: Place


class Distribution(NamedTuple):
    """`holders` has an agent for each constraint. An agent with nothing to do is left out."""

    agents: list[str]
    owners: dict[str, str]
    holders: list[str]


def distribute(problem: Dcop, placement: Placement, wanted: int | None) -> Distribution:
    size = len(problem.variables)
    agents, settled = list(placement.agents), placement.named or placement.hinted
    if wanted is not None:
        if placement.named:
            raise placement.place.error("--agents does not apply, because the owners are named")
        if not 1 <= wanted <= size:
            cause = f"--agents must be from 1 to the {size} variables, not {wanted}"
            raise placement.place.error(cause)
        settled = {}
    if wanted is not None or not agents:
        invented = (name for i in count() if (name := f"agent{i}") not in placement.agents)
        wanted = wanted or min(size, DEFAULT_AGENTS)
        agents = [*agents, *islice(invented, wanted)][:wanted]
    owners = _owners(problem, agents, dict(settled))
    rank = {agent: i for i, agent in enumerate(agents)}
    holders = []
    for constraint in problem.constraints:
        held = Counter(owners[name] for name in constraint.scope or islice(owners, 1))
        holders.append(constraint.agent or min((-n, rank[a], a) for a, n in held.items())[2])
    busy = {*owners.values(), *holders}
    return Distribution(
        [a for a in dict.fromkeys([*agents, *holders]) if a in busy], owners, holders
    )


def _owners(problem: Dcop, agents: Sequence[str], owners: dict[str, str]) -> dict[str, str]:
    names = list(problem.variables)
    taken = set(owners.values())
    free = [name for name in names if name not in owners]
    idle = [agent for agent in agents if agent not in taken]
    if len(free) <= len(idle):
        owners.update(zip(free, idle, strict=False))
    elif owners:
        _join_neighbours(problem, agents, owners, free)
    else:
        number = {name: i for i, name in enumerate(names, 1)}
        edges = [(number[one], number[other]) for one, other in _links(problem)]
        for agent, own in zip(agents, partition(len(names), edges, len(agents)), strict=True):
            owners.update((names[i - 1], agent) for i in own)
    return {name: owners[name] for name in names}


def _join_neighbours(
    problem: Dcop, agents: Sequence[str], owners: dict[str, str], free: Sequence[str]
) -> None:
    """Each free variable goes to the agent with most of its neighbours and room for it."""
    neighbours: dict[str, list[str]] = {name: [] for name in problem.variables}
    for one, other in _links(problem):
        neighbours[one].append(other)
        neighbours[other].append(one)
    room = -(-len(neighbours) // len(agents))
    load = Counter(owners.values())
    for name in free:
        near = Counter(owners.get(other) for other in neighbours[name])
        choices = ((-near[a], load[a], i) for i, a in enumerate(agents) if load[a] < room)
        owners[name] = agents[min(choices)[2]]
        load[owners[name]] += 1


def _links(problem: Dcop) -> Iterator[tuple[str, str]]:
    for constraint in problem.constraints:
        scope = constraint.scope
        yield from combinations(scope, 2) if len(scope) <= _CLIQUE_LIMIT else pairwise(scope)
