"""Random ground tasks, their joint search, and workers on a mesh in memory."""

import heapq
from collections import defaultdict, deque
from dataclasses import replace

from accord.core.algorithms.strips.forward_search import ForwardSearch
from accord.core.algorithms.strips.naming import timed_actions_in
from accord.core.algorithms.strips.task import (
    Condition,
    ConditionalEffect,
    Literals,
    Operator,
    Task,
)

PUBLIC, PRIVATE = 4, 3
SIZE = PUBLIC + PRIVATE


def literals(rng, facts, least=1, most=2):
    chosen = [1 << fact for fact in rng.sample(facts, rng.randint(least, most))]
    true = sum(each for each in chosen if rng.random() < 0.6)
    return Literals(true, sum(chosen) - true)


def random_tasks(rng, has_costs):
    """One for each agent. Half of the problems have disjunctions and conditional effects."""
    agents, is_adl = tuple("abcd"[: rng.randint(1, 3)]), rng.random() < 0.5
    public, private = range(PUBLIC), range(PUBLIC, SIZE)

    def either(facts):
        is_used = is_adl and rng.random() < 0.3
        return (tuple(Condition(literals(rng, facts)) for _ in range(2)),) if is_used else ()

    def operator(name):
        facts = private if rng.random() < 0.3 else range(SIZE)
        conditional = tuple(
            ConditionalEffect(Condition(literals(rng, facts), either(facts)), literals(rng, facts))
            for _ in range(rng.randint(0, is_adl))
        )
        sides, cost = (literals(rng, facts), literals(rng, facts)), rng.randint(0, 4) * has_costs
        return Operator(name, *sides, cost, either(facts), conditional)

    initial, choice = rng.getrandbits(PUBLIC), either(public)
    tasks = [
        Task(
            agent,
            agents,
            tuple(f"(p{fact})" for fact in public),
            SIZE,
            initial | rng.getrandbits(PRIVATE) << PUBLIC,
            Literals(),
            tuple(operator(f"({agent}{number})") for number in range(rng.randint(6, 12))),
            has_costs,
            choice + either(private),
        )
        for agent in agents
    ]
    # The goal is a part of the farthest state, or of any state, which is often out of reach.
    *_, (_, views) = joint_states(tasks)
    if rng.random() < 0.3:
        views = [rng.getrandbits(SIZE)] * len(tasks)
    return [
        replace(task, goal=Literals(view, ~view).about(rng.getrandbits(SIZE) | task.public_facts))
        for task, view in zip(tasks, views, strict=True)
    ]


def after(tasks, views, place, operator):
    """A joint state is each agent's view of it."""
    own, public = operator.applied_to(views[place]), tasks[0].public_facts
    return tuple(own if n == place else v & ~public | own & public for n, v in enumerate(views))


def is_goal(tasks, views):
    return all(task.whole_goal.hold_in(view) for task, view in zip(tasks, views, strict=True))


def least_cost(tasks):
    """None without a plan."""
    return next((cost for cost, views in joint_states(tasks) if is_goal(tasks, views)), None)


def joint_states(tasks):
    """Each with its cost, by uniform-cost search. Without a metric, an action costs 1."""
    queue, seen = [(0, tuple(task.initial for task in tasks))], set()
    while queue:
        cost, views = heapq.heappop(queue)
        if views not in seen:
            yield cost, views
            seen.add(views)
            for place, task in enumerate(tasks):
                for each in (each for each in task.operators if each.applies_in(views[place])):
                    price = each.cost if task.has_costs else 1
                    heapq.heappush(queue, (cost + price, after(tasks, views, place, each)))


def cost_of(tasks, values, rng):
    """Executes the actions in agents' private values. Within a step, agents go in random order."""
    order = {task.agent: rng.random() for task in tasks}
    actions = sorted(timed_actions_in(values), key=lambda a: (a.step, order[a.agent], a.position))
    views, cost = tuple(task.initial for task in tasks), 0
    for action in actions:
        place = tasks[0].agents.index(action.agent)
        [operator] = (each for each in tasks[place].operators if each.name == action.action)
        assert operator.applies_in(views[place])
        views = after(tasks, views, place, operator)
        cost += operator.cost if tasks[0].has_costs else 1
    assert is_goal(tasks, views)
    return cost


class Endpoint:
    def __init__(self, place, size, channels):
        self.place, self.size, self._channels = place, size, channels

    def send(self, place, subject, data):
        assert place != self.place
        self._channels[self.place, place].append(data)

    def backlog(self, place):
        return sum(map(len, self._channels[self.place, place]))


class Team:
    """Each channel keeps its order, but runs at its own speed, as does each worker."""

    def __init__(self, tasks, rng):
        self.channels, self._rng = defaultdict(deque), rng
        self.workers = [
            ForwardSearch(task, Endpoint(place, len(tasks), self.channels), 0)
            for place, task in enumerate(tasks)
        ]
        self.shares = defaultdict(dict)
        """By digest and agent."""
        self._speeds = defaultdict(lambda: rng.choice([1, 1, 30]))
        self._now = 0

    def advance(self, frozen=None):
        """Step a worker or deliver a message. Returns False if nothing is left to happen."""
        events = [key for key, channel in self.channels.items() if channel]
        events += [(n, n) for n, each in enumerate(self.workers) if each.wake_at < float("inf")]
        if not (events := [each for each in events if each[1] != frozen]):
            return False
        [(sender, place)] = self._rng.choices(events, [self._speeds[each] for each in events])
        if sender != place:
            self.workers[place].receive(sender, self.channels[sender, place].popleft())
        self._now += 1
        for each in {sender, place} - {frozen}:  # the sender has its acknowledgement
            self.workers[each].step(self._now)
            for agent, share in self.workers[each].candidates.items():
                self.shares[share.digest][agent] = share
        return True

    def plans(self):
        """The private values of each plan that all agents have offered, oldest first."""
        return [
            {name: value for share in shares.values() for name, value in share.private.items()}
            for shares in self.shares.values()
            if len(shares) == len(self.workers)
        ]
