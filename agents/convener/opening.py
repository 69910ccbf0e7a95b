"""Opens an epoch: works out each agent's place in it, from what the agents said in their hellos."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field

from accord.agents.convener.budgets import BudgetPlan
from accord.agents.convener.committees import committees_of, contacts_of
from accord.agents.convener.ladder import Rung
from accord.agents.priority import holders_of, ranked
from accord.agents.protocols.policy import beat_of, has_mesh, has_sealed_ring
from accord.broker.messages import (
    COST_BOUND,
    SCALE_LIMIT,
    Branch,
    DualBound,
    Epoch,
    Hello,
    Peer,
    Ring,
    Seat,
    Start,
    within_ranges,
)
from accord.core.choices import Algorithm, permits
from accord.core.frozen import Frozen
from accord.core.primitives.atoms import Values

_LOWEST = Rung("answer")

# Each start has the list of standing tags, so its bulk would grow with the square of the swarm.
_MOST_STANDING_TAGS = 1_000


class Formulation(Frozen):
    """The problem that an epoch is about.

    Only the `subjects` count, if they are given. Each tier with a cost bound may cost at most that,
    and the convener can lower the last of them during the epoch. The `rung` says who takes part,
    and at which level. The `dual` bound prunes the search under a cost bound. An epoch with
    `switches`, even none, is searched under the convener's assumptions.
    """

    subjects: frozenset[str] | None = None
    cost_bounds: tuple[int, ...] = ()
    values: Values = field(default_factory=dict, compare=False)
    rung: Rung = _LOWEST
    dual: DualBound | None = None
    switches: tuple[str, ...] | None = None


def starts(
    epoch: Epoch,
    hellos: Mapping[str, Hello],
    formulation: Formulation,
    algorithm: Algorithm,
    ring_since: Epoch | None,
    seats: Mapping[str, Seat],
    masks_costs: bool,
    has_prices: bool,
    branches: Mapping[str, Branch],
) -> dict[str, Start]:
    """The start of each agent that has something to do in this formulation."""
    disclose, group, _ = formulation.rung
    if disclose == "answer" and not ring_since:
        return _blind_starts(epoch, hellos, formulation.values, algorithm)
    climbed = {agent: hello for agent, hello in hellos.items() if not group or agent in group}
    without = _left_out(climbed, formulation.subjects)
    holdings = {
        agent: [name for name in hellos[agent].variables if name not in dropped]
        for agent, dropped in without.items()
    }
    order = ranked(holdings, hellos)
    peers = {agent: Peer(agent, rank) for rank, agent in enumerate(order)}
    holdings = {agent: holdings[agent] for agent in peers}
    plan = BudgetPlan(hellos, holdings, formulation.cost_bounds)
    holders = holders_of({a: [*holdings[a], *plan.ranges[a].keys() - {COST_BOUND}] for a in peers})
    merged_into = _merged_variables(hellos.values(), holders)
    merged_holders = holders_of(
        {
            agent: list({merged_into.get(n, n): 0 for n in names})
            for agent, names in holdings.items()
        }
    )
    tags = {agent: _tag(hellos[agent], without[agent], epoch, formulation) for agent in peers}
    if formulation.subjects is None:
        everyone, taking_part = hellos.values(), map(hellos.__getitem__, peers)
        standing = _standing(epoch, _incarnations(everyone), _incarnations(taking_part))
    else:
        standing = _standing(epoch, [*tags.values()])
    scales = _scales(list(hellos.values()))
    rings = _rings(list(hellos), ring_since) if ring_since and not seats else {}
    is_sealed = ring_since and has_sealed_ring(hellos)
    keys = {agent: hello.key for agent, hello in hellos.items() if is_sealed and hello.key}

    def start(agent: str) -> Start:
        deciders, followers = _links(agent, [*holdings[agent], *plan.ranges[agent]], holders, peers)
        own = {name: merged_into.get(name, name) for name in holdings[agent]}
        others = {
            merged: tuple(peers[other] for other in merged_holders[merged] if other != agent)
            for merged in own.values()
            if permits(disclose, "domains")
        }
        named = {**own, **dict.fromkeys(own.values())}
        shared = (name for name in holdings[agent] if has_prices and len(holders[name]) > 1)
        sharers = {name: tuple(holders[name]) for name in shared}
        contacts = set(branches[agent].contacts if branches else ()).union(*sharers.values())
        return Start(
            epoch=epoch,
            incarnation=hellos[agent].incarnation,
            algorithm=algorithm,
            disclose=disclose,
            rank=peers[agent].rank,
            deciders=deciders,
            followers=followers,
            tag=tags[agent],
            standing_tags=standing,
            without=tuple(without[agent]),
            budgets=tuple(plan.budgets[agent]),
            ranges=plan.ranges[agent],
            values={name: formulation.values[name] for name in named if name in formulation.values},
            merged_variables={name: merged for name, merged in own.items() if merged != name},
            holders={merged: held for merged, held in others.items() if held},
            scales=scales,
            ring=rings.get(agent),
            mesh=seats.get(agent),
            ring_members=tuple(keys),
            keys=keys | {peer: hellos[peer].key or b"" for peer in sorted(contacts - {agent})},
            stage=hellos[agent].stage,
            is_numbered=masks_costs and bool(scales),
            sharers=sharers if has_prices else None,
            branch=branches.get(agent),
            dual=formulation.dual if has_prices else None,
            switches=formulation.switches,
        )

    with within_ranges("the convener"):
        return {agent: start(agent) for agent in peers}


def _blind_starts(
    epoch: Epoch, hellos: Mapping[str, Hello], values: Values, algorithm: Algorithm
) -> dict[str, Start]:
    committees = committees_of(
        {agent: hello.variables for agent, hello in hellos.items()},
        {agent: hello.guards for agent, hello in hellos.items()},
    )
    contacts = contacts_of(committees)
    standing = _standing(epoch, _incarnations(hellos.values()))
    with within_ranges("the convener"):
        return {
            agent: Start(
                epoch=epoch,
                incarnation=hello.incarnation,
                algorithm=algorithm,
                disclose="answer",
                rank=rank,
                deciders={},
                followers={},
                tag=hello.incarnation,
                standing_tags=standing,
                values={name: values[name] for name in hello.variables if name in values},
                scales=(1.0,) * len(hello.tiers),
                keys={peer: hellos[peer].key or b"" for peer in sorted(contacts.get(agent, ()))},
                committees={
                    name: committees[name] for name in hello.variables if name in committees
                },
                is_numbered=True,
                beat=beat_of(len(hellos)),
            )
            for rank, (agent, hello) in enumerate(hellos.items())
        }


def seats_of(hellos: Mapping[str, Hello], since: Epoch | None) -> dict[str, Seat]:
    """Each agent's seat in the mesh, if a heuristic runs on one."""
    if not (since and has_mesh(hellos)):
        return {}
    workers: dict[int | str, list[str]] = {}
    for agent, hello in hellos.items():
        workers.setdefault(agent if hello.process is None else hello.process, []).append(agent)
    leaders = tuple(members[0] for members in workers.values())
    seats = {}
    for leader, *others in workers.values():
        seats[leader] = Seat(since, leader, (leader, *others), leaders)
        seats |= dict.fromkeys(others, Seat(since, leader))
    return seats


def _rings(agents: Sequence[str], since: Epoch) -> dict[str, Ring]:
    size = len(agents)
    return {
        agent: Ring(since, size, place, agents[place - 1], agents[(place + 1) % size])
        for place, agent in enumerate(agents)
    }


def _left_out(
    hellos: Mapping[str, Hello], subjects: frozenset[str] | None
) -> dict[str, dict[str, None]]:
    """For each agent that takes part, those of its subjects that do not."""
    if subjects is None:
        return {agent: {} for agent in hellos}
    return {
        agent: {subject: None for subject in hello.subjects if subject not in subjects}
        for agent, hello in hellos.items()
        if not subjects.isdisjoint(hello.subjects)
    }


def _links(
    agent: str, names: Iterable[str], holders: Mapping[str, list[str]], peers: Mapping[str, Peer]
) -> tuple[dict[str, Peer], dict[str, tuple[str, ...]]]:
    deciders: dict[str, Peer] = {}
    followers: dict[str, tuple[str, ...]] = {}
    for name in filter(holders.__contains__, names):
        decider, *others = holders[name]
        if decider != agent:
            deciders[name] = peers[decider]
            continue
        for follower in others:
            followers[follower] = (*followers.get(follower, ()), name)
    return deciders, followers


def _merged_variables(hellos: Iterable[Hello], present: Mapping[str, object]) -> dict[str, str]:
    """For each tied variable, the one that stands for its whole group."""
    groups: dict[str, list[str]] = {}
    for left, right in (tie for hello in hellos for tie in hello.ties):
        if left in present and right in present:
            pair = (groups.setdefault(left, [left]), groups.setdefault(right, [right]))
            smaller, larger = sorted(pair, key=len)
            if smaller is not larger:
                larger += smaller
                groups |= dict.fromkeys(smaller, larger)
    return {name: group[0] for name, group in groups.items()}


def _tag(hello: Hello, without: Iterable[str], epoch: Epoch, formulation: Formulation) -> int:
    """The incarnation stands for the whole subproblem. Any other formulation gets its own tag."""
    difference = [*without, *(epoch if formulation.cost_bounds else ())]
    if not difference:
        return hello.incarnation
    digest = hashlib.blake2b(repr([hello.incarnation, difference]).encode(), digest_size=6).digest()
    return int.from_bytes(digest)


def _standing(epoch: Epoch, *choices: Sequence[int]) -> tuple[int, ...]:
    """The first list of valid tags that is short enough. To leave one out only makes agents forget.

    In the first epoch nobody has learned anything.
    """
    fitting = (tags for tags in choices if len(tags) <= _MOST_STANDING_TAGS)
    return tuple(next(fitting, ())) if epoch.number > 1 else ()


def _incarnations(hellos: Iterable[Hello]) -> list[int]:
    return [
        incarnation
        for hello in hellos
        for incarnation in (hello.incarnation, *hello.past_incarnations)
    ]


def _scales(hellos: Sequence[Hello]) -> tuple[float, ...]:
    """Weights by which one unit of a tier outweighs all that an agent has in the later ones."""
    scales, scale = [], 1.0
    for shares in reversed(list(zip(*(hello.tiers for hello in hellos), strict=True))):
        scales.append(scale)
        widest = max((share.span[1] - share.span[0] for share in shares if share.span), default=0)
        scale = min(
            scale * (1 + widest) ** (2 if shares[0].aggregate == "worst-agent" else 1), SCALE_LIMIT
        )
    return tuple(reversed(scales))
